import { isScalar, Scalar, scalarError, storeScalar } from '../../codec/scalar.js';
import { checked, withUnsent } from '../../core/sender.js';
import { isSameKind } from '../fill.js';
import { Header } from '../layout.js';
import { Warm } from '../slots.js';
import { Cursor } from './ring.js';
import { CursorSender } from './sender.js';

/** The sender of a cursor ring whose messages live in their slots. */
export class ScalarSender<T> extends CursorSender<T> {
  /** The slots up to this cursor are free, and have been warmed. */
  protected warm = this.tail;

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
    if (!isScalar(slots.kind, value)) throw scalarError(slots.kind, value);
    if (tail === this.warm && !this.warmSlots()) return this.whenFull(0);
    storeScalar(slots.kind, this.memory, slots.at(tail >> Cursor.Shift), value);
    if (!this.publish((tail + Cursor.Step) | 0)) throw this.closedError();
    return true;
  }

  override pushRun(values: ArrayLike<T>, from: number): number {
    const { kind, mask, scalars } = this.slots;
    if (kind === Scalar.Bool || !isSameKind(values, scalars)) return super.pushRun(values, from);
    if (this.words[Header.Version] !== this.version) this.check();
    const { length } = values;
    const slot = (this.tail >> Cursor.Shift) & mask;
    const count = Math.min(length - from, this.roomFor(length - from), mask + 1 - slot);
    if (count <= 0) return super.pushRun(values, from);
    scalars.set((count === length ? values : values.subarray(from, from + count)) as never, slot);
    if (!this.publishRun(count)) throw this.closedError();
    return count;
  }

  protected override hasRoom(): boolean {
    this.look();
    this.warm = this.tail;
    return this.free > 0;
  }

  /** How many slots are free, with a new look if fewer than `wanted` are known to be. */
  protected roomFor(wanted: number): number {
    if (this.free < wanted) this.hasRoom();
    return this.free;
  }

  protected publishRun(count: number): boolean {
    const isPublished = this.publish((this.tail + count * Cursor.Step) | 0);
    this.warm = this.tail;
    return isPublished;
  }

  /** Warms the next stretch of free slots. False if there is none. */
  private warmSlots(): boolean {
    const count = Math.min(this.roomFor(1), Warm.Slots);
    if (count <= 0) return false;
    this.slots.warmSlots(this.tail >> Cursor.Shift, count);
    this.warm = (this.tail + count * Cursor.Step) | 0;
    return true;
  }
}
