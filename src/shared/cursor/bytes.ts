import { bytesWire } from '../../codec/declared/bytes.js';
import type { InPlace, Wire } from '../../codec/types.js';
import type { ClosedError } from '../../core/errors.js';
import { withUnsent } from '../../core/sender.js';
import { type BlockOptions, isEmpty } from '../../core/types.js';
import { align, Header } from '../layout.js';
import { backlog, Warm } from '../slots.js';
import { Cursor, distance } from './ring.js';
import { CursorSender } from './sender.js';

/** When a message is encoded straight into the ring, and not measured first. */
const enum InPlaceFrom {
  /** A sender that has sent this many is worth a writer of its own. */
  Messages = 64,
  /** With less room than this, too many messages would outgrow it. */
  Room = 65536,
}

/**
 * The sender of a cursor ring of bytes. It works in stretches: before each it warms the memory and
 * finds out how much is free, so that a message within one needs little more than encoding.
 */
export class ByteSender<T> extends CursorSender<T> {
  /** The bytes from `floor` to `start` may be unread. The next message goes at `start`. */
  private start = this.slots.startOf(this.tail >> Cursor.Shift);
  private floor = this.start;
  /** The floor so far, during a look. */
  private furthest = this.start;
  /** The stretch is over once `start` reaches this byte. It never goes past the end of the ring. */
  private stretchEnd = this.start;
  /** Until the tail reaches this cursor, messages are encoded in place, before `roomEnd` in memory. */
  private inPlaceLimit = this.tail;
  private roomEnd = 0;
  private inPlace: InPlace | undefined = undefined;
  private measured = 0;
  /** The size of the last measured message, if another like it might not fit the first ring. */
  private crowding = 0;

  // The fast path again, for this class alone: see `Handle`.
  override trySend(value: T): boolean {
    if (this.refusal !== undefined || this.line.first !== null || isEmpty(value)) {
      return this.trySendInFull(value);
    }
    try {
      return this.push(value);
    } catch (error) {
      throw withUnsent(error, [value]);
    }
  }

  override sendSync(value: T, options?: BlockOptions): void {
    if (this.crowding > 0 && options === undefined) this.letCatchUp();
    if (options !== undefined) super.sendSync(value, options);
    else if (!this.trySend(value)) this.sendBlocking(value);
  }

  push(value: T): boolean {
    if (this.words[Header.Version] !== this.version) this.check();
    const { inPlace } = this;
    // A getter on the value may use this very handle, even close it, which moves the message out.
    const isMeasured = inPlace === undefined || inPlace.moveOut();
    if (((this.start - this.stretchEnd) | 0) >= 0) this.startStretch();
    if (isMeasured || (distance(this.tail, this.inPlaceLimit) <= 0 && !this.findRoom())) {
      return this.pushMeasured(this.wire, value);
    }
    const size = inPlace.encode(value, this.slots.address(this.start), this.roomEnd);
    if (size < 0) return this.pushMeasured(bytesWire, inPlace.takeMoved());
    this.slots.setLevel(this.tail >> Cursor.Shift, 0);
    this.commit(size);
    return true;
  }

  override giveUp<R>(refusal: () => ClosedError, leave: () => R): R {
    this.inPlace?.moveOut();
    return super.giveUp(refusal, leave);
  }

  protected override hasRoom(size: number): boolean {
    this.furthest = this.start;
    this.look();
    this.floor = this.furthest;
    return this.free > 0 && this.slots.fits(this.floor, this.start, size);
  }

  protected override sawHead(head: number): void {
    const floor = this.slots.startOf(head >> Cursor.Shift);
    if (backlog(floor, this.start) > backlog(this.furthest, this.start)) this.furthest = floor;
  }

  /** Polls, while that is cheap, until one more such message fits the first ring. The others are cold. */
  private letCatchUp(): void {
    const size = this.crowding;
    const { wait, drops } = this.channel.spec;
    this.crowding = 0;
    // There is room, so only the policy that counts the cost of polling may do it.
    if (wait !== 'adaptive' || drops || this.refusal !== undefined) return;
    for (let round = 0; this.hasRoom(size) && this.floor !== this.start; round++) {
      if (this.slots.fitsFirst(this.floor, this.start, size)) return;
      if (!this.line.spin(this, round, undefined)) return;
    }
  }

  private pushMeasured<V>(wire: Wire<V>, value: V): boolean {
    const size = wire.measure(value, this.maxMessageBytes);
    this.recheck();
    const { slots } = this;
    const isKnown = this.free > 0 && slots.fitsFirst(this.floor, this.start, size);
    if (!isKnown && !this.hasRoom(size)) return this.whenFull(size);
    if (++this.measured === InPlaceFrom.Messages) {
      this.inPlace = this.wire.inPlace?.(this.memory, this.maxMessageBytes);
    }
    const address = slots.place(this.tail >> Cursor.Shift, this.floor, this.start, size);
    this.channel.write(this.seat, value, address, size, wire);
    this.inPlaceLimit = this.tail;
    this.crowding = slots.fitsFirst(this.floor, this.start, 2 * size) ? 0 : size;
    this.commit(size);
    return true;
  }

  /** Publishes the `size` bytes that have been written at `start`. */
  private commit(size: number): void {
    const { tail } = this;
    const end = (this.start + size) | 0;
    const next = align(end);
    this.words[this.slots.at(tail >> Cursor.Shift)] = end;
    if (!this.publish((tail + Cursor.Step) | 0)) throw this.closedError();
    this.start = next;
  }

  private startStretch(): void {
    const { slots, start, tail } = this;
    // A channel that is used once should touch no more than it has to, and a large message gains nothing.
    const isSmall = ((start - this.stretchEnd) | 0) < Warm.Bytes / 4;
    if (isSmall && this.measured >= InPlaceFrom.Messages) {
      slots.warmBytes(this.floor, start);
      slots.warmSlots(tail >> Cursor.Shift, Math.min(this.free, Warm.Ends));
    }
    this.inPlaceLimit = tail;
    this.stretchEnd = (start + Math.min(Warm.Bytes, slots.untilEnd(start))) | 0;
  }

  /** Whether there is room to encode in place. */
  private findRoom(): boolean {
    const { slots, start } = this;
    const room = slots.room(this.floor, start);
    if (room < InPlaceFrom.Room || this.free <= 0) return false;
    this.roomEnd = slots.address(start) + room;
    this.inPlaceLimit = this.limit;
    return true;
  }
}
