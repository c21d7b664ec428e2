import type { Wire } from '../codec/types.js';
import { type Meeting, Presence } from '../core/meeting.js';
import { needStack } from '../core/stack.js';
import { EMPTY } from '../core/types.js';
import { cellWords } from '../shared/cells.js';
import type { SharedChannel } from '../shared/channel.js';
import { GateNumber, Side, Size } from '../shared/layout.js';
import type { Seat } from '../shared/ownership/seat.js';
import type { Spec } from '../shared/spec.js';

// A rendezvous between threads. Each seat has a cell for one message, and a word that says who may
// touch it. A call first looks for a partner who stands. If there is none, and it can wait, it stands.
//
//   a sender's word      Idle --> Standing --> Busy(receiver) --> Idle
//                                  its value    the receiver reads it; the send has succeeded
//
//   a receiver's word    Idle --> Standing --> Busy(sender) --> Filled --> Idle
//                                               the sender writes   both calls have succeeded
//                                                   `--> Refused(sender) --> Idle
//                                                        the receiver left meanwhile
//
// Leaving is a swap from `Standing` to `Idle`, and so is completing one from `Standing` to `Busy`:
// only one can win. `Busy` and `Refused` name the partner, so a survivor can undo them if it dies.
// Whoever starts or stops standing opens the other side's gate, so two who both stand find out.

const enum Exchange {
  Idle,
  Standing,
  Busy,
  Filled,
  Refused,
  Mask = 7,
  Bits = 3,
}

/** From the start of a seat. */
const enum Word {
  Exchange = 16,
  Size,
  /** 1 while a `select` waits here. */
  Interest,
  /** 1 if a try form found that `select` standing elsewhere. It comes here, so a retry succeeds. */
  Knock,
}

export function rendezvousWords(spec: Spec, wire: Wire<unknown>): number {
  return (spec.seats[Side.Sender] + spec.seats[Side.Receiver]) * cellWords(spec, wire);
}

/** One handle's part in a rendezvous. */
export class Party<T> implements Meeting {
  private readonly channel: SharedChannel<T>;
  private readonly words: Int32Array;
  private readonly otherSide: Side;
  /** Where the search for a partner starts. It moves on, so that none is passed over for ever. */
  private turn = 0;
  private isInterested = false;

  constructor(
    private readonly seat: Seat<T>,
    private readonly isClosed: () => boolean,
  ) {
    this.channel = seat.channel;
    this.words = seat.channel.words;
    this.otherSide = seat.side === Side.Sender ? Side.Receiver : Side.Sender;
  }

  stand(value: unknown): boolean {
    const { seat, channel } = this;
    needStack();
    if (!seat.isOwned || this.state(seat.offset) !== Exchange.Idle) return false;
    if (seat.side === Side.Sender) {
      const size = channel.wire.measure(value as T, channel.spec.maxMessageBytes);
      // A getter or a codec may close this handle.
      if (seat.isOwned) this.write(seat.offset, value as T, size);
      if (!seat.isOwned) return false;
    }
    Atomics.store(this.words, seat.offset + Word.Exchange, Exchange.Standing);
    Atomics.store(this.words, seat.offset + Word.Knock, 0);
    this.wake(this.otherSide);
    return true;
  }

  isMet(): boolean {
    if (!this.seat.isOwned) return false;
    const state = this.state(this.seat.offset);
    return this.seat.side === Side.Sender ? state !== Exchange.Standing : state === Exchange.Filled;
  }

  withdraw(): boolean {
    const { offset, side, isOwned } = this.seat;
    if (!isOwned) return false;
    needStack();
    while (!this.swap(offset, Exchange.Standing, Exchange.Idle)) {
      const state = this.state(offset);
      if (side === Side.Sender || state === Exchange.Filled) return true;
      if (state !== Exchange.Standing && this.refuse(offset, state)) break;
    }
    this.wake(this.otherSide);
    return false;
  }

  showInterest(shown: boolean): void {
    if (shown === this.isInterested || !this.seat.isOwned) return;
    this.isInterested = shown;
    Atomics.store(this.words, this.seat.offset + Word.Interest, shown ? 1 : 0);
    this.wake(this.otherSide);
  }

  partner(own: readonly Meeting[]): Presence {
    if (this.isClosed()) return Presence.Ready;
    const isKnocked = Atomics.load(this.words, this.seat.offset + Word.Knock) !== 0;
    let presence = isKnocked ? Presence.Interested : Presence.Absent;
    for (const offset of this.partners()) {
      const isOwn = (each: Meeting): boolean =>
        each instanceof Party &&
        each.channel.lines === this.channel.lines &&
        each.seat.offset === offset;
      if (own.some(isOwn)) continue;
      if (this.state(offset) === Exchange.Standing) return Presence.Ready;
      if (Atomics.load(this.words, offset + Word.Interest) !== 0) presence = Presence.Interested;
    }
    return presence;
  }

  /** Writes a measured value to a receiver who stands, if there is one. */
  give(value: T, size: number): boolean {
    const busy = named(Exchange.Busy, this.seat.id);
    for (const offset of this.partners()) {
      if (!this.hold(offset)) continue;
      let isGiven: boolean;
      try {
        this.write(offset, value, size);
        isGiven = this.swap(offset, busy, Exchange.Filled);
      } finally {
        this.letGo(Side.Receiver, offset, this.seat.id);
      }
      if (!isGiven) continue;
      this.exchanged();
      return true;
    }
    return false;
  }

  /** Reads the value that a sender has put in this receiver's cell, if there is one. */
  collect(): T | typeof EMPTY {
    const { offset } = this.seat;
    if (this.state(offset) !== Exchange.Filled || !this.seat.isOwned) return EMPTY;
    try {
      return this.read(offset);
    } finally {
      this.swap(offset, Exchange.Filled, Exchange.Idle);
    }
  }

  /** Reads the value of a sender who stands, if there is one. */
  take(): T | typeof EMPTY {
    for (const offset of this.partners()) {
      if (!this.hold(offset)) continue;
      this.wake(Side.Sender);
      try {
        return this.read(offset);
      } finally {
        this.letGo(Side.Sender, offset, this.seat.id);
        this.exchanged();
      }
    }
    return EMPTY;
  }

  /** Asks every `select` that waits on the other side, but stands elsewhere, to stand here. */
  knock(): void {
    for (const offset of this.partners()) {
      if (Atomics.load(this.words, offset + Word.Interest) === 0) continue;
      Atomics.store(this.words, offset + Word.Knock, 1);
      this.wake(this.otherSide);
    }
  }

  /** Whether a partner stands. If none does, this calls over any `select` that could. */
  findsPartner(): boolean {
    const presence = this.partner([]);
    if (presence === Presence.Interested) this.knock();
    return presence === Presence.Ready;
  }

  /** Clears what the last holder of a seat left there. A partner may still be using its cell. */
  prepare({ offset, side }: Seat<T>): void {
    Atomics.store(this.words, offset + Word.Interest, 0);
    for (;;) {
      const state = this.state(offset);
      const kind = state & Exchange.Mask;
      if (kind === Exchange.Standing || kind === Exchange.Filled)
        this.swap(offset, state, Exchange.Idle);
      else if (kind === Exchange.Busy && side === Side.Receiver) this.refuse(offset, state);
      else return;
    }
  }

  /** Frees the cells that the dead handle `id` on `side` was using. */
  tidy(side: Side, id: number): void {
    const other = side === Side.Sender ? Side.Receiver : Side.Sender;
    for (let index = 0; index < this.channel.seatsUsed(other); index++) {
      this.letGo(other, this.channel.seatAt(other, index), id);
    }
  }

  /** Takes hold of the cell of a partner, if it stands. */
  private hold(offset: number): boolean {
    if (this.state(offset) !== Exchange.Standing) return false;
    needStack();
    return this.swap(offset, Exchange.Standing, named(Exchange.Busy, this.seat.id));
  }

  /** Ends any hold that `id` has on the cell of the seat at `offset` on `side`. */
  private letGo(side: Side, offset: number, id: number): void {
    this.swap(
      offset,
      named(Exchange.Busy, id),
      side === Side.Sender ? Exchange.Idle : Exchange.Standing,
    );
    this.swap(offset, named(Exchange.Refused, id), Exchange.Idle);
    this.wake(Side.Sender);
    this.wake(Side.Receiver);
  }

  private refuse(offset: number, busy: number): boolean {
    return this.swap(offset, busy, (busy & ~Exchange.Mask) | Exchange.Refused);
  }

  private exchanged(): void {
    this.turn++;
    // A partner in this thread goes on at once, so that whoever is behind it can stand.
    this.channel.lines[this.otherSide].wake();
  }

  /** The offsets of the other side's seats. */
  private partners(): number[] {
    const held = this.seat.held[this.otherSide];
    return held.map((_, i) =>
      this.channel.seatAt(this.otherSide, held[(i + this.turn) % held.length]),
    );
  }

  private write(offset: number, value: T, size: number): void {
    this.channel.write(this.seat, value, this.cell(offset), size, this.channel.wire);
    this.words[offset + Word.Size] = size;
  }

  private read(offset: number): T {
    return this.channel.read(this.cell(offset), this.words[offset + Word.Size], this.channel.wire);
  }

  /** The place in memory of the cell of the seat at `offset`. */
  private cell(offset: number): number {
    const { body, offsets, spec, wire } = this.channel;
    return (
      4 * (body + ((offset - offsets.seats[Side.Receiver]) / Size.Line) * cellWords(spec, wire))
    );
  }

  private state(offset: number): number {
    return Atomics.load(this.words, offset + Word.Exchange);
  }

  private swap(offset: number, from: number, to: number): boolean {
    return Atomics.compareExchange(this.words, offset + Word.Exchange, from, to) === from;
  }

  private wake(side: Side): void {
    this.channel.gate(side === Side.Sender ? GateNumber.Room : GateNumber.Message).open();
  }
}

function named(state: Exchange, id: number): number {
  return (id << Exchange.Bits) | state;
}
