import { isScalar, Scalar, type ScalarArray, scalarError, storeScalar } from '../codec/scalar.js';
import { Cursor, CursorRing, distance, loadCursor } from './cursor-ring.js';
import { isSameKind } from './fill.js';
import type { Gate } from './gate.js';
import { SharedSender } from './handles.js';
import { align, GateNumber, Header, Side } from './layout.js';
import type { Seat } from './seat.js';
import { Slots } from './slots.js';

/** The sending end of the ring that `cursor-ring.ts` describes. */
export class CursorSender<T> extends SharedSender<T> {
  private readonly slots: Slots;
  private readonly tailAt: number;
  private tail: number;
  /** The tail may reach this without a new look at the heads. */
  private limit: number;
  /** The bytes from `floor` to `start` may be unread. The next message goes at `start`. */
  private floor: number;
  private start: number;

  constructor(seat: Seat<T>) {
    super(seat);
    const { body, spec } = seat.channel;
    this.slots = new Slots(this.memory, body + CursorRing.Slots, spec, this.wire.scalar);
    this.tailAt = body + CursorRing.Tail;
    this.tail = this.limit = loadCursor(this.words, this.tailAt);
    this.floor = this.start = this.startOf(this.tail);
  }

  get length(): number {
    return distance(this.slowestHead(), this.tail);
  }

  override get isFull(): boolean {
    return !this.lookForRoom(1);
  }

  push(value: T): boolean {
    const { slots, tail } = this;
    if (slots.kind === Scalar.None) return this.pushBytes(value);
    if (this.words[Header.Version] !== this.version) this.check();
    if (!isScalar(slots.kind, value)) throw scalarError(slots.kind, value);
    if (tail === this.limit && !this.lookForRoom(0)) return this.whenFull();
    storeScalar(slots.kind, this.memory, slots.at(tail >> Cursor.Shift), value);
    this.publish((tail + Cursor.Step) | 0);
    return true;
  }

  override pushRun(values: ArrayLike<T>, from: number): number {
    const { kind, mask, scalars } = this.slots;
    if (kind === Scalar.None || kind === Scalar.Bool || !isSameKind(values, scalars)) {
      return super.pushRun(values, from);
    }
    if (this.words[Header.Version] !== this.version) this.check();
    const wanted = values.length - from;
    if (distance(this.tail, this.limit) < wanted) this.lookForRoom(0);
    const slot = (this.tail >> Cursor.Shift) & mask;
    const count = Math.min(wanted, distance(this.tail, this.limit), mask + 1 - slot);
    if (count <= 0) return super.pushRun(values, from);
    const run: ScalarArray = count === values.length ? values : values.subarray(from, from + count);
    scalars.set(run as never, slot);
    this.publish((this.tail + count * Cursor.Step) | 0);
    return count;
  }

  override raiseFlag(gate: Gate): void {
    if (gate !== this.channel.gate(GateNumber.Room)) return;
    // A clone that is missed here starts level with its parent, which has to move first.
    this.refresh();
    for (const index of this.seat.held[Side.Receiver])
      Atomics.or(this.words, this.headAt(index), Cursor.Parked);
  }

  private pushBytes(value: T): boolean {
    const size = this.measure(value);
    const { slots, tail, start } = this;
    const fits = tail !== this.limit && slots.fits(this.floor, start, size);
    if (!fits && !this.lookForRoom(size)) return this.whenFull();
    this.wire.write(value, this.memory, slots.address(start), size);
    this.words[slots.at(tail >> Cursor.Shift)] = start + size;
    this.publish((tail + Cursor.Step) | 0);
    this.start = align(start + size);
    return true;
  }

  private publish(next: number): void {
    const seen = Atomics.compareExchange(this.words, this.tailAt, this.tail, next);
    if (seen !== this.tail) this.publishFlagged(seen, next);
    this.tail = next;
  }

  private publishFlagged(flagged: number, next: number): void {
    for (let expected = flagged; ; ) {
      if ((expected & Cursor.Sealed) !== 0) throw this.closedError();
      const seen = Atomics.compareExchange(this.words, this.tailAt, expected, next);
      if (seen === expected) break;
      expected = seen;
    }
    this.channel.gate(GateNumber.Message).open();
  }

  /** Looks at the heads again, and says whether a message of `size` bytes fits. */
  private lookForRoom(size: number): boolean {
    const head = this.slowestHead();
    this.limit = (head + this.capacity * Cursor.Step) | 0;
    this.floor = this.startOf(head);
    return this.tail !== this.limit && this.slots.fits(this.floor, this.start, size);
  }

  private slowestHead(): number {
    const { seat, words, tail } = this;
    for (;;) {
      const receivers = seat.held[Side.Receiver];
      let behind = 0;
      for (let i = 0; i < receivers.length; i++) {
        const head = Atomics.load(words, this.headAt(receivers[i]));
        if ((head & Cursor.Sealed) === 0)
          behind = Math.max(behind, distance(head & ~Cursor.Flags, tail));
      }
      // Only a receiver that is still joining, and about to skip to the tail, is further behind.
      behind = Math.min(behind, this.capacity);
      // A clone moves the version before its parent can read on, so none is ever overtaken.
      if (Atomics.load(words, Header.Version) === seat.version)
        return (tail - behind * Cursor.Step) | 0;
      this.refresh();
    }
  }

  private headAt(index: number): number {
    return this.channel.seatAt(Side.Receiver, index) + CursorRing.Head;
  }

  /** The byte at which the message at `cursor` starts. */
  private startOf(cursor: number): number {
    const { slots } = this;
    return slots.kind === Scalar.None
      ? align(this.words[slots.at((cursor >> Cursor.Shift) - 1)])
      : 0;
  }
}
