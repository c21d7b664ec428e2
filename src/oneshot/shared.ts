import type { Wire } from '../codec/types.js';
import { defer } from '../core/stack.js';
import { EMPTY } from '../core/types.js';
import { cellWords } from '../shared/cells.js';
import type { SharedChannel } from '../shared/channel.js';
import { FillingReceiver } from '../shared/fill.js';
import { Header, Side } from '../shared/layout.js';
import { announce } from '../shared/ownership/release.js';
import type { Seat } from '../shared/ownership/seat.js';
import { makeDueTries } from '../shared/ownership/tries.js';
import { SharedSender } from '../shared/sender.js';
import type { Spec } from '../shared/spec.js';

// One message between threads: a state word, the message's size, and a cell or else the spill.
//
//   Open --> Writing(id) --> Sent --> Taken      the sender who wins the first swap, then the receiver
//    ^  \________|_______--> Sealed              the receiver, if nothing was sent
//    `-----------'                               if the codec threw, or by a survivor
//
// While one sender writes, the others find the channel full, and wait to see whether it succeeds.

const enum State {
  Open,
  Writing,
  Sent,
  Taken,
  Sealed,
  Mask = 7,
  Bits = 3,
}

const enum Word {
  State,
  Bytes,
  Cell = 32,
}

/** The most that the cell holds on a channel that spills. */
const CELL_BYTES = 65536;

export function oneshotMemory(spec: Spec, wire: Wire<unknown>) {
  const bytes = 4 * cellWords(spec, wire);
  return spec.spills && bytes > CELL_BYTES
    ? { bodyWords: Word.Cell + CELL_BYTES / 4, spillBytes: bytes }
    : { bodyWords: Word.Cell + bytes / 4 };
}

function addressFor({ spec, offsets }: SharedChannel, size: number): number {
  return 4 * (spec.spills && size > CELL_BYTES ? offsets.spill : offsets.body + Word.Cell);
}

function stateOf<T>({ channel }: Seat<T>): number {
  return Atomics.load(channel.words, channel.body + Word.State);
}

function swap<T>({ channel }: Seat<T>, from: number, to: number): boolean {
  return Atomics.compareExchange(channel.words, channel.body + Word.State, from, to) === from;
}

function writing(id: number): number {
  return (id << State.Bits) | State.Writing;
}

export class SharedOneshotSender<T> extends SharedSender<T> {
  get length(): number {
    this.refresh();
    return this.seat.held[Side.Receiver].length > 0 && stateOf(this.seat) === State.Sent ? 1 : 0;
  }

  push(value: T): boolean {
    const { seat, words } = this;
    const { body } = this.channel;
    this.check();
    const size = this.measure(value);
    if (!swap(seat, State.Open, writing(seat.id))) {
      makeDueTries();
      this.check();
      return false;
    }
    try {
      this.channel.write(this.seat, value, addressFor(this.channel, size), size, this.wire);
      words[body + Word.Bytes] = size;
      if (!swap(seat, writing(seat.id), State.Sent)) throw this.closedError();
      return true;
    } finally {
      swap(seat, writing(seat.id), State.Open);
      try {
        announce(words);
      } catch {
        defer(announce.bind(undefined, words));
      }
    }
  }

  clone(): this {
    return new SharedOneshotSender(this.cloneSeat()) as this;
  }

  protected override hasRoom(): boolean {
    return (stateOf(this.seat) & State.Mask) !== State.Writing;
  }

  protected override get isFinished(): boolean {
    return super.isFinished || (stateOf(this.seat) & State.Mask) >= State.Sent;
  }

  protected override tidy(side: Side, _seat: number, id: number): void {
    if (side === Side.Sender) swap(this.seat, writing(id), State.Open);
  }
}

export class SharedOneshotReceiver<T> extends FillingReceiver<T> {
  get length(): number {
    return this.refusal === undefined && stateOf(this.seat) === State.Sent ? 1 : 0;
  }

  pop(): T | typeof EMPTY {
    if (this.words[Header.Version] !== this.version) this.check();
    const state = stateOf(this.seat) & State.Mask;
    if (state < State.Sent) return EMPTY;
    if (state !== State.Sent) throw this.seat.closedError();
    const { body } = this.channel;
    this.channel.assertNotReading();
    const size = this.words[body + Word.Bytes];
    const address = addressFor(this.channel, size);
    try {
      return this.channel.read(address, size, this.wire);
    } finally {
      swap(this.seat, State.Sent, State.Taken);
      // This tells whoever keeps note of the channel that it is spent, though its handles stay open.
      Atomics.store(this.words, Header.Sealed, 1);
      try {
        announce(this.words);
      } catch {
        defer(announce.bind(undefined, this.words));
      }
    }
  }

  protected override get isFinished(): boolean {
    return super.isFinished || stateOf(this.seat) === State.Taken;
  }

  protected cut(): void {
    let state = stateOf(this.seat);
    while ((state & State.Mask) < State.Sent && !swap(this.seat, state, State.Sealed))
      state = stateOf(this.seat);
  }

  protected override tidy(side: Side, _seat: number, id: number): void {
    if (side === Side.Sender) swap(this.seat, writing(id), State.Open);
  }
}
