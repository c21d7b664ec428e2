import type { Wire } from '../codec/types.js';
import { cellWords } from '../shared/cells.js';
import type { SharedChannel } from '../shared/channel.js';
import { GateBit, GateNumber, Side, Size, wordsFor } from '../shared/layout.js';
import { mayBeInUse, type Seat } from '../shared/ownership/seat.js';
import type { Spec } from '../shared/spec.js';

// The latest value, between threads.
//
//   current   one line         tag | sealed | the number of the cell that holds the latest value
//   table     for each cell    the sender writing it, the value's size, and how many came before it
//   cells     room for one message each
//   pin       in each receiver's seat: 1 + the cell that it is reading, or 0
//
// A sender takes a cell that is not current, pinned or taken, writes it, and swaps `current`. A
// receiver pins the current cell, checks that it still is, and reads it in place. The receiver pins
// and then looks at `current`, and the sender looks at `current` and then at the pins, so one of
// them sees the other. No cell is written while it is read, and no value is ever torn.
//
// There is a cell for every handle and one more, so nobody waits, not even for the dead. Senders
// take the lowest that is free, so only a few are ever touched.

const enum Current {
  /** Enough for the most handles on both sides, and one more. */
  CellMask = 4095,
  Sealed = CellMask + 1,
  /** Goes up with each swap, so that a cell that has become current again is not mistaken. */
  Tag = Sealed << 1,
}

const enum Entry {
  /** `id << 1 | 1` of the sender that has taken the cell, or 0. */
  Owner,
  Size,
  Count,
  Words = 4,
}

export const enum WatchWord {
  /** From the start of a receiver's seat. */
  Pin = 16,
}

function cellCount({ seats }: Spec): number {
  return seats[Side.Sender] + seats[Side.Receiver] + 1;
}

function tableEnd(spec: Spec): number {
  return Size.Line + wordsFor(4 * Entry.Words * cellCount(spec));
}

export function watchWords(spec: Spec, wire: Wire<unknown>): number {
  return tableEnd(spec) + cellCount(spec) * cellWords(spec, wire);
}

/** One handle's way to the cells. */
export class Cells<T> {
  /** How many values had been sent when the one last read was. */
  countRead = 0;
  private readonly channel: SharedChannel<T>;
  private readonly words: Int32Array;
  private readonly currentAt: number;
  private readonly messageAt: number;
  private readonly firstCell: number;
  private readonly cellWords: number;

  constructor(private readonly seat: Seat<T>) {
    const { channel } = seat;
    this.channel = channel;
    this.words = channel.words;
    this.currentAt = channel.body;
    this.messageAt = channel.gate(GateNumber.Message).offset;
    this.firstCell = channel.body + tableEnd(channel.spec);
    this.cellWords = cellWords(channel.spec, channel.wire);
  }

  /** How many values have been sent, modulo 2^32. */
  count(): number {
    for (;;) {
      const current = this.current();
      const count = Atomics.load(this.words, this.entry(current) + Entry.Count);
      if (this.current() === current) return count;
    }
  }

  /** Makes a measured value the latest. False if the channel is sealed. */
  write(value: T, size: number): boolean {
    const { words, channel } = this;
    const cell = this.takeCell();
    const entry = this.entry(cell);
    try {
      channel.write(this.seat, value, this.address(cell), size, channel.wire);
      words[entry + Entry.Size] = size;
      for (;;) {
        const current = this.current();
        if ((current & Current.Sealed) !== 0) return false;
        Atomics.store(
          words,
          entry + Entry.Count,
          Atomics.load(words, this.entry(current) + Entry.Count) + 1,
        );
        const next = ((current & ~Current.CellMask) + Current.Tag) | cell;
        if (Atomics.compareExchange(words, this.currentAt, current, next) === current) return true;
      }
    } finally {
      // No call, since the stack may be full: see `stack.ts`.
      Atomics.compareExchange(words, entry + Entry.Owner, (this.seat.id << 1) | 1, 0);
      if ((Atomics.load(words, this.messageAt) & GateBit.Armed) !== 0) {
        Atomics.add(words, this.messageAt, GateBit.Armed);
        Atomics.notify(words, this.messageAt);
      }
    }
  }

  /** Reads the latest value, and sets `countRead`. */
  read(): T {
    const { words, channel } = this;
    const pinAt = this.seat.offset + WatchWord.Pin;
    let cell: number;
    try {
      do {
        cell = this.current() & Current.CellMask;
        Atomics.store(words, pinAt, cell + 1);
      } while ((this.current() & Current.CellMask) !== cell);
      this.countRead = words[this.entry(cell) + Entry.Count];
      return channel.read(this.address(cell), words[this.entry(cell) + Entry.Size], channel.wire);
    } finally {
      Atomics.store(words, pinAt, 0);
    }
  }

  cut(): void {
    Atomics.or(this.words, this.currentAt, Current.Sealed);
  }

  /** Frees the cell, if any, that the dead sender `id` had taken. */
  tidy(id: number): void {
    for (let cell = 0; cell < cellCount(this.channel.spec); cell++) {
      if (this.words[this.entry(cell) + Entry.Owner] !== 0) this.letGo(cell, id);
    }
  }

  private takeCell(): number {
    const { id } = this.seat;
    const own = (id << 1) | 1;
    for (let cell = 0; ; cell = (cell + 1) % cellCount(this.channel.spec)) {
      if (this.isCurrent(cell)) continue;
      const owner = Atomics.compareExchange(this.words, this.entry(cell) + Entry.Owner, 0, own);
      // It is this sender's already if the stack overflowed in an earlier call.
      if (owner !== 0 && owner !== own) continue;
      // Only its owner makes a cell current, so if it is not now, it stays so.
      if (!this.isCurrent(cell) && !this.isPinned(cell)) return cell;
      this.letGo(cell, id);
    }
  }

  private letGo(cell: number, id: number): void {
    Atomics.compareExchange(this.words, this.entry(cell) + Entry.Owner, (id << 1) | 1, 0);
  }

  private isPinned(cell: number): boolean {
    const { channel, words } = this;
    for (let index = 0, used = channel.seatsUsed(Side.Receiver); index < used; index++) {
      const seat = channel.seatAt(Side.Receiver, index);
      if (
        Atomics.load(words, seat + WatchWord.Pin) === cell + 1 &&
        mayBeInUse(Atomics.load(words, seat))
      )
        return true;
    }
    return false;
  }

  private isCurrent(cell: number): boolean {
    return (this.current() & Current.CellMask) === cell;
  }

  private current(): number {
    return Atomics.load(this.words, this.currentAt);
  }

  /** The table entry of a cell, given its number or the `current` word. */
  private entry(cell: number): number {
    return this.currentAt + Size.Line + (cell & Current.CellMask) * Entry.Words;
  }

  private address(cell: number): number {
    return 4 * (this.firstCell + cell * this.cellWords);
  }
}
