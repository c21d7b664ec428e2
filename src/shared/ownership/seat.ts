import { ClosedError } from '../../core/errors.js';
import { type Closure, channelClosed } from '../../core/handle.js';
import { defer, needStack } from '../../core/stack.js';
import type { SharedChannel } from '../channel.js';
import { Header, Holding, SeatWord, Side, Size, Ticket } from '../layout.js';
import { encodeReason, readReason } from './reason.js';
import { announce, recordReason } from './release.js';
import { planTry } from './tries.js';

/** Undoes what a dead handle left half done. Several survivors may run it at once, and late. */
export type Tidy = (side: Side, offset: number, id: number) => void;

/**
 * A handle's place in a shared channel.
 *
 * Nothing counts the handles, since a worker could die between changing its seat and the count.
 * Instead each handle looks over the seats whenever `Header.Version` has moved, and a side is gone
 * when none of its seats is held. One word says both that a seat is taken and through which token,
 * so whatever step a worker dies at, `revoke` finds all that it held.
 */
export class Seat<T = unknown> {
  readonly offset: number;
  /** Marks what this handle claims in a queue. No later holder of the seat shares it with a dead one. */
  readonly id: number;
  /** By side: the numbers of the seats that were held at `version`. */
  held: [number[], number[]] = [[], []];
  /** How many senders may be writing, as of `version`. That includes any that are leaving. */
  writers = 0;
  /** No send can succeed any more, as of `version`. */
  isSealed = false;
  isRevoked = false;
  /** The `Header.Version` at which this last looked over the seats. Not yet any, at first. */
  version: number;
  /** The handle has closed or moved. A clone of the same ticket may have the seat by now. */
  private hasLeft = false;

  constructor(
    readonly channel: SharedChannel<T>,
    readonly side: Side,
    readonly index: number,
    readonly ticket: number,
  ) {
    this.offset = channel.seatAt(side, index);
    this.id = idOf(ticket, index);
    this.version = (Atomics.load(channel.words, Header.Version) - 1) | 0;
    channel.retain();
  }

  /** The first seat on a side of a new channel. */
  static first<T>(channel: SharedChannel<T>, side: Side): Seat<T> {
    channel.words[Header.SeatsUsed + side] = 1;
    channel.words[channel.seatAt(side, 0)] = (Ticket.Maker << Holding.Bits) | Holding.Attached;
    return new Seat(channel, side, 0, Ticket.Maker);
  }

  /** Whether the seat's words are still this handle's to write. */
  get isOwned(): boolean {
    const state = Atomics.load(this.channel.words, this.offset);
    return !this.hasLeft && state >>> Holding.Bits === this.ticket && mayBeInUse(state);
  }

  /** Looks over the seats if they have changed, tidying up after the dead. Returns whether they had. */
  refresh(tidy: Tidy): boolean {
    const { words } = this.channel;
    let version = Atomics.load(words, Header.Version);
    if (version === this.version) return false;
    // A clone can appear behind the scan and its parent close ahead of it. Both move the version.
    let seen: number;
    do {
      seen = version;
      this.held = [this.scan(Side.Sender, tidy), this.scan(Side.Receiver, tidy)];
      this.isSealed = Atomics.load(words, Header.Sealed) !== 0 || this.held.some(isNone);
      this.isRevoked = !this.isAttached();
      version = Atomics.load(words, Header.Version);
    } while (version !== seen);
    this.version = version;
    return true;
  }

  /** The error for a call that finds the channel closed. */
  closedError(): ClosedError {
    const { words } = this.channel;
    if (this.isRevoked)
      return new ClosedError('This handle was revoked', readReason(words, this.side));
    if (this.side === Side.Receiver) return channelClosed(readReason(words, Side.Sender));
    return channelClosed(
      isNone(this.held[Side.Receiver]) ? readReason(words, Side.Receiver) : undefined,
    );
  }

  assertNotRevoked(): void {
    if (!this.hasLeft && !this.isAttached()) throw this.revoked();
  }

  /** Takes a free seat on the same side. `fill` sets its own words before anyone else sees it. */
  clone(fill?: (seat: Seat<T>) => void): Seat<T> {
    const { words } = this.channel;
    needStack();
    const seat = new Seat(this.channel, this.side, this.reserve(), this.ticket);
    words.copyWithin(
      seat.offset + SeatWord.Ancestors,
      this.offset + SeatWord.Ancestors,
      this.offset + SeatWord.Own,
    );
    fill?.(seat);
    seat.swap(Holding.Reserved, seat.state(Holding.Attached));
    // If the parent was revoked meanwhile, the revoker may have missed the clone.
    if (!this.isAttached()) {
      seat.leave(undefined);
      throw this.revoked();
    }
    Atomics.add(words, Header.Version, 1);
    return seat;
  }

  /** The tickets whose revoking ends this handle's thread, outermost first, as many as fit a seat. */
  lineage(): number[] {
    const ancestors = this.channel.words.subarray(
      this.offset + SeatWord.Ancestors,
      this.offset + SeatWord.Own,
    );
    return [...ancestors, this.ticket]
      .filter((ticket) => ticket > 0)
      .slice(0, SeatWord.AncestorCount);
  }

  /** Hands the seat to a new ticket. If `isNested`, revoking the present one revokes that too. */
  transfer(isNested: boolean): number {
    const { words } = this.channel;
    if (!this.isAttached()) throw this.revoked();
    const ticket = issueTicket(words);
    const lineage = this.lineage();
    const ancestors = this.offset + SeatWord.Ancestors;
    words.set(lineage, ancestors);
    words.fill(0, ancestors + lineage.length, this.offset + SeatWord.Own);
    if (!this.swap(Holding.Attached, (ticket << Holding.Bits) | Holding.Transferred)) {
      throw this.revoked();
    }
    this.hasLeft = true;
    if (!isNested)
      words.set(
        lineage.map((each) => -each),
        ancestors,
      );
    return ticket;
  }

  /** Takes the seat over from its token. False if the token no longer has it. */
  attach(): boolean {
    this.channel.startPulse(this.side, this.ticket);
    if (this.swap(Holding.Transferred, this.state(Holding.Attached))) return true;
    this.channel.release();
    return false;
  }

  /** If this throws, the seat is still held. */
  leave(closure: Closure): void {
    const { words } = this.channel;
    const isInCodec = this.channel.isInCodec(this.offset);
    const reason = closure && encodeReason(closure.cause);
    if (reason && this.isAttached()) recordReason(words, this.side, this.ticket, reason);
    // The call that the codec is part of has yet to finish with the seat.
    this.swap(Holding.Attached, isInCodec ? this.state(Holding.Leaving) : Holding.Free);
    this.hasLeft = true;
    if (isInCodec) defer(this.finishLeaving.bind(this));
    try {
      announce(words);
      if (!isInCodec) this.channel.release();
    } catch {
      Atomics.add(words, Header.Version, 1);
      defer(announce.bind(undefined, words));
    }
  }

  private finishLeaving(): void {
    this.swap(Holding.Leaving, this.state(Holding.Abandoned));
    announce(this.channel.words);
    this.channel.release();
  }

  private isAttached(): boolean {
    const state = Atomics.load(this.channel.words, this.offset);
    return !this.hasLeft && state === this.state(Holding.Attached);
  }

  private revoked(): ClosedError {
    this.isRevoked = true;
    return this.closedError();
  }

  private state(holding: Holding): number {
    return (this.ticket << Holding.Bits) | holding;
  }

  private swap(from: Holding, to: number): boolean {
    return (
      Atomics.compareExchange(this.channel.words, this.offset, this.state(from), to) ===
      this.state(from)
    );
  }

  private reserve(): number {
    const { channel, side } = this;
    const { words } = channel;
    const limit = channel.spec.seats[side];
    const reserved = this.state(Holding.Reserved);
    for (let index = 0; index < limit; index++) {
      // The count goes up first, so that `revoke` looks far enough if this thread dies next.
      Atomics.compareExchange(words, Header.SeatsUsed + side, index, index + 1);
      const at = channel.seatAt(side, index);
      if (Atomics.compareExchange(words, at, Holding.Free, reserved) === Holding.Free) return index;
    }
    const name = side === Side.Sender ? 'senders' : 'receivers';
    throw new RangeError(
      `This channel already has its limit of ${limit} live ${name}. Close some, or raise the handles option`,
    );
  }

  private scan(side: Side, tidy: Tidy): number[] {
    const { channel } = this;
    const held: number[] = [];
    let inUse = 0;
    for (let index = 0, used = channel.seatsUsed(side); index < used; index++) {
      const offset = channel.seatAt(side, index);
      const state = Atomics.load(channel.words, offset);
      if (isHeld(state)) held.push(index);
      if (mayBeInUse(state)) inUse++;
      const [ticket, holding] = [state >>> Holding.Bits, state & Holding.Mask];
      if (holding === Holding.Leaving) planTry(channel.words, side, ticket);
      if (holding !== Holding.Abandoned) continue;
      tidy(side, offset, idOf(ticket, index));
      Atomics.compareExchange(channel.words, offset, state, Holding.Free);
    }
    if (side === Side.Sender) this.writers = inUse;
    return held;
  }
}

/** Whether a seat in this state belongs to a handle or a token. */
function isHeld(state: number): boolean {
  const holding = state & Holding.Mask;
  return holding === Holding.Attached || holding === Holding.Transferred;
}

/** Whether the holder of a seat in this state may be reading or writing what it has claimed. */
export function mayBeInUse(state: number): boolean {
  return isHeld(state) || (state & Holding.Mask) === Holding.Leaving;
}

/** A number that this channel has not given out before. Never 0 or its maker's. */
export function issueTicket(words: Int32Array): number {
  const ticket = ((Atomics.add(words, Header.Tickets, 1) + 2) << Holding.Bits) >>> Holding.Bits;
  return ticket > Ticket.Maker ? ticket : issueTicket(words);
}

function idOf(ticket: number, index: number): number {
  return (ticket << Size.SeatBits) | index;
}

function isNone(seats: number[]): boolean {
  return seats.length === 0;
}
