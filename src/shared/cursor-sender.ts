import { bytesWire } from '../codec/bytes.js';
import { isScalar, Scalar, scalarError, storeScalar } from '../codec/scalar.js';
import type { InPlace, Wire } from '../codec/types.js';
import type { ClosedError } from '../core/errors.js';
import { checked, withUnsent } from '../core/sender.js';
import { Backoff } from './backoff.js';
import { Cursor, CursorRing, distance, loadTail, proposeEnd } from './cursor-ring.js';
import { isSameKind } from './fill.js';
import type { Gate } from './gate.js';
import { align, GateNumber, Header, Side } from './layout.js';
import type { Seat } from './seat.js';
import { SharedSender } from './sender.js';
import { Slots, Warm } from './slots.js';

/** When a message is encoded straight into the ring, and not measured first. */
const enum InPlaceFrom {
  /** A sender that has sent this many is worth a writer of its own. */
  Messages = 64,
  /** With less room than this, too many messages would outgrow it. */
  Room = 65536,
}

/** The sending end of the ring that `cursor-ring.ts` describes. */
export class CursorSender<T> extends SharedSender<T> {
  protected readonly slots: Slots;
  private readonly backoff = new Backoff(this.capacity);
  private readonly ring: number;
  protected tail: number;
  /** The tail may reach this without a new look at the heads. */
  private limit: number;
  /** The bytes from `floor` to `start` may be unread. The next message goes at `start`. */
  private floor: number;
  private start: number;
  /** Free memory has been warmed up to this cursor, or with bytes up to this byte. */
  protected warm: number;
  private inPlace: InPlace | undefined = undefined;
  private measured = 0;

  constructor(seat: Seat<T>) {
    super(seat);
    const { body, spec } = seat.channel;
    this.slots = new Slots(this.memory, body + CursorRing.Slots, spec, this.wire.scalar);
    this.ring = body;
    this.tail = this.limit = loadTail(this.words, body);
    this.floor = this.start = this.startOf(this.tail);
    this.warm = this.slots.kind === Scalar.None ? this.start : this.tail;
  }

  get length(): number {
    return distance(this.slowestHead(), this.tail);
  }

  override get isFull(): boolean {
    return !this.lookForRoom(1);
  }

  // The fast path again, for this class alone: see `Handle`.
  override trySend(value: T): boolean {
    if (this.refusal !== undefined || this.line.first !== null) return this.trySendInFull(value);
    try {
      return this.push(checked(value));
    } catch (error) {
      throw withUnsent(error, [value]);
    }
  }

  push(value: T): boolean {
    if (this.words[Header.Version] !== this.version) this.check();
    const { slots, tail } = this;
    if (slots.kind === Scalar.None) return this.pushBytes(value);
    if (!isScalar(slots.kind, value)) throw scalarError(slots.kind, value);
    if (tail === this.warm && !this.warmSlots()) return this.whenFull(0);
    storeScalar(slots.kind, this.memory, slots.at(tail >> Cursor.Shift), value);
    if (!this.publish((tail + Cursor.Step) | 0)) throw this.closedError();
    return true;
  }

  override pushRun(values: ArrayLike<T>, from: number): number {
    const { kind, mask, scalars } = this.slots;
    if (kind === Scalar.None || kind === Scalar.Bool || !isSameKind(values, scalars)) {
      return super.pushRun(values, from);
    }
    if (this.words[Header.Version] !== this.version) this.check();
    const { length } = values;
    const slot = (this.tail >> Cursor.Shift) & mask;
    const count = Math.min(length - from, this.roomFor(length - from), mask + 1 - slot);
    if (count <= 0) return super.pushRun(values, from);
    scalars.set((count === length ? values : values.subarray(from, from + count)) as never, slot);
    if (!this.publishRun(count)) throw this.closedError();
    return count;
  }

  override giveUp<R>(refusal: () => ClosedError, leave: () => R): R {
    this.inPlace?.moveOut();
    return super.giveUp(refusal, leave);
  }

  override raiseFlag(gate: Gate): void {
    if (gate !== this.channel.gate(GateNumber.Room)) return;
    // A clone made after the last of these rounds starts level with a parent that has the flag.
    do {
      for (const index of this.seat.held[Side.Receiver]) {
        Atomics.or(this.words, this.headAt(index), Cursor.Parked);
      }
    } while (this.refresh());
  }

  protected override hasRoom(size: number): boolean {
    return this.lookForRoom(size);
  }

  /** How many slots are free, with a new look if fewer than `wanted` are known to be. */
  protected roomFor(wanted: number): number {
    if (distance(this.tail, this.limit) < wanted) this.lookForRoom(0);
    return distance(this.tail, this.limit);
  }

  protected publishRun(count: number): boolean {
    const isPublished = this.publish((this.tail + count * Cursor.Step) | 0);
    this.warm = this.tail;
    return isPublished;
  }

  private pushBytes(value: T): boolean {
    const { slots, start, inPlace } = this;
    const room = slots.room(this.floor, start);
    // A getter on the value may use this very handle, even close it, which moves the message out.
    if (inPlace === undefined || inPlace.moveOut() || room < InPlaceFrom.Room || !this.hasSlot()) {
      return this.pushMeasured(this.wire, value);
    }
    const size = inPlace.encode(value, slots.address(start), room, this.maxMessageBytes);
    const moved = inPlace.takeMoved();
    if (moved !== undefined) return this.pushMeasured(bytesWire, moved);
    this.commit(size);
    return true;
  }

  private pushMeasured<V>(wire: Wire<V>, value: V): boolean {
    const size = wire.measure(value, this.maxMessageBytes);
    this.assertOpen();
    const { slots, start } = this;
    const fits = this.hasSlot() && slots.fits(this.floor, start, size);
    if (!fits && !this.lookForRoom(size)) return this.whenFull(size);
    wire.write(value, this.memory, slots.address(start), size);
    this.commit(size);
    if (++this.measured === InPlaceFrom.Messages) this.inPlace = this.wire.inPlace?.(this.memory);
    return true;
  }

  /** Publishes the `size` bytes that have been written at `start`. */
  private commit(size: number): void {
    const { slots, tail } = this;
    const end = (this.start + size) | 0;
    this.words[slots.at(tail >> Cursor.Shift)] = end;
    if (!this.publish((tail + Cursor.Step) | 0)) throw this.closedError();
    this.start = align(end);
    if (((end - this.warm) | 0) > 0) this.warmBytes();
  }

  private warmBytes(): void {
    const { slots, tail } = this;
    this.warm = slots.warmBytes(this.floor, this.start);
    slots.warmScalars(tail >> Cursor.Shift, Math.min(distance(tail, this.limit), 64));
  }

  /** Moves the tail. False if the ring was sealed first. */
  protected publish(next: number): boolean {
    const old = Atomics.exchange(this.words, this.ring + CursorRing.Tail, next);
    if (old !== this.tail && !this.answerFlags(old, next)) return false;
    this.tail = next;
    return true;
  }

  private answerFlags(old: number, next: number): boolean {
    // The tail itself differs if a getter on the value has already been refused.
    const isSealed = (old & ~Cursor.Parked) !== this.tail;
    if (isSealed && proposeEnd(this.words, this.ring, this.tail) !== next) return false;
    this.channel.gate(GateNumber.Message).open();
    return true;
  }

  /** Warms the next stretch of free slots. False if there is none. */
  private warmSlots(): boolean {
    if (!this.hasSlot() && !this.lookForRoom(0)) return false;
    const count = Math.min(distance(this.tail, this.limit), Warm.Slots);
    this.slots.warmScalars(this.tail >> Cursor.Shift, count);
    this.warm = (this.tail + count * Cursor.Step) | 0;
    return true;
  }

  private hasSlot(): boolean {
    return ((this.limit - this.tail) | 0) > 0;
  }

  /** Looks at the heads again, and says whether a message of `size` bytes fits. */
  private lookForRoom(size: number): boolean {
    let head = this.slowestHead();
    if (this.backoff.pauses(this.capacity - distance(head, this.tail))) {
      const before = head;
      head = this.slowestHead();
      this.backoff.report(distance(before, head));
    }
    this.limit = (head + this.capacity * Cursor.Step) | 0;
    this.floor = this.startOf(head);
    // A receiver that is still joining can pull the limit back.
    if (this.slots.kind !== Scalar.None) this.warm = this.tail;
    return this.hasSlot() && this.slots.fits(this.floor, this.start, size);
  }

  private slowestHead(): number {
    const { seat, words, tail } = this;
    for (;;) {
      const receivers = seat.held[Side.Receiver];
      let behind = 0;
      for (let i = 0; i < receivers.length; i++) {
        const head = Atomics.load(words, this.headAt(receivers[i]));
        if (head & Cursor.Sealed) continue;
        behind = Math.max(behind, distance(head & ~Cursor.Flags, tail));
      }
      // A clone moves the version before its parent can read on, so none is ever overtaken.
      if (Atomics.load(words, Header.Version) === seat.version) {
        // Only a receiver that is still joining, and about to skip to the tail, is further behind.
        return (tail - Math.min(behind, this.capacity) * Cursor.Step) | 0;
      }
      this.refresh();
    }
  }

  private headAt(index: number): number {
    return this.channel.seatAt(Side.Receiver, index) + CursorRing.Head;
  }

  /** The byte at which the message at `cursor` starts. */
  private startOf(cursor: number): number {
    const { slots } = this;
    if (slots.kind !== Scalar.None) return 0;
    return align(this.words[slots.at((cursor >> Cursor.Shift) - 1)]);
  }
}
