import { loadScalar, Scalar, type ScalarArray } from '../codec/scalar.js';
import type { Line } from '../core/line.js';
import type { EMPTY } from '../core/types.js';
import { Cursor, CursorRing, distance, loadCursor } from './cursor-ring.js';
import { FillingReceiver } from './fill.js';
import type { Gate } from './gate.js';
import { align, GateNumber, Header } from './layout.js';
import type { Seat } from './seat.js';
import { Slots } from './slots.js';

/** A receiving end of the ring that `cursor-ring.ts` describes. */
export class CursorReceiver<T> extends FillingReceiver<T> {
  private readonly slots: Slots;
  protected readonly tailAt: number;
  protected readonly headAt: number;
  protected head: number;
  /** The tail, when this last looked. */
  protected tail: number;

  constructor(seat: Seat<T>, memo?: readonly number[], line?: Line) {
    super(seat, memo, line);
    const { body, spec } = seat.channel;
    this.slots = new Slots(this.memory, body + CursorRing.Slots, spec, this.wire.scalar);
    this.tailAt = body + CursorRing.Tail;
    this.headAt = seat.offset + CursorRing.Head;
    this.head = this.tail = loadCursor(this.words, this.headAt);
  }

  get length(): number {
    return this.refusal === undefined
      ? distance(this.head, loadCursor(this.words, this.tailAt))
      : 0;
  }

  override get isFull(): boolean {
    const { slots, words, length } = this;
    if (length === 0 || slots.kind !== Scalar.None) return length >= this.capacity;
    const last = (this.head >> Cursor.Shift) - 1;
    return (
      length >= this.capacity ||
      !slots.fits(align(words[slots.at(last)]), align(words[slots.at(last + length)]), 1)
    );
  }

  pop(): T | typeof EMPTY {
    if (this.words[Header.Version] !== this.version) this.check();
    const { head, slots } = this;
    if (head === this.tail && !this.lookForMessages()) return this.nothing();
    if (slots.kind === Scalar.None) return this.popBytes();
    const value = loadScalar(slots.kind, this.memory, slots.at(head >> Cursor.Shift));
    this.advance((head + Cursor.Step) | 0);
    return value as T;
  }

  override popInto(target: ScalarArray): number {
    this.assertOpen();
    if (this.words[Header.Version] !== this.version) this.check();
    if (distance(this.head, this.tail) < target.length && !this.lookForMessages()) {
      this.nothing();
      return 0;
    }
    const { mask, scalars } = this.slots;
    const count = Math.min(target.length, distance(this.head, this.tail));
    const slot = (this.head >> Cursor.Shift) & mask;
    const untilEnd = Math.min(count, mask + 1 - slot);
    target.set(scalars.subarray(slot, slot + untilEnd) as never);
    if (untilEnd < count) target.set(scalars.subarray(0, count - untilEnd) as never, untilEnd);
    this.advance((this.head + count * Cursor.Step) | 0);
    return count;
  }

  override raiseFlag(gate: Gate): void {
    const forRoom = gate === this.channel.gate(GateNumber.Room);
    Atomics.or(this.words, forRoom ? this.headAt : this.tailAt, Cursor.Parked);
  }

  protected cut(): void {
    Atomics.or(this.words, this.tailAt, Cursor.Sealed);
  }

  private popBytes(): T {
    const { head, slots, words } = this;
    const start = align(words[slots.at((head >> Cursor.Shift) - 1)]);
    const size = (words[slots.at(head >> Cursor.Shift)] - start) | 0;
    try {
      return this.wire.read(this.memory, slots.address(start), size);
    } finally {
      this.advance((head + Cursor.Step) | 0);
    }
  }

  protected lookForMessages(): boolean {
    this.tail = loadCursor(this.words, this.tailAt);
    return this.tail !== this.head;
  }

  private advance(next: number): void {
    const { head } = this;
    this.head = next;
    if (Atomics.compareExchange(this.words, this.headAt, head, next) !== head)
      this.advanceFlagged(head);
  }

  private advanceFlagged(from: number): void {
    Atomics.compareExchange(this.words, this.headAt, from | Cursor.Parked, this.head);
    this.channel.gate(GateNumber.Room).open();
  }
}
