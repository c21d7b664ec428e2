import type { ScalarArray } from '../codec/scalar.js';
import type { BlockOptions, EMPTY } from '../core/types.js';
import { CursorReceiver } from '../shared/cursor/receiver.js';
import { Cursor } from '../shared/cursor/ring.js';
import { ScalarSender } from '../shared/cursor/scalars.js';
import { Header } from '../shared/layout.js';

// A double costs little more than its one atomic, so here even a call shows, and each call boxes it.
// These repeat only the case in which nothing is in the way, which V8 inlines into a caller's loop.

export class DoubleSender extends ScalarSender<number> {
  private readonly doubles = this.slots.scalars as Float64Array;

  override trySend(value: number): boolean {
    const { tail } = this;
    if (this.isClear() && tail !== this.warm && typeof value === 'number') {
      this.doubles[(tail >> Cursor.Shift) & this.slots.mask] = value;
      if (this.publish((tail + Cursor.Step) | 0)) return true;
    }
    return this.trySendInFull(value);
  }

  override sendSync(value: number, options?: BlockOptions): void {
    if (options !== undefined) super.sendSync(value, options);
    else if (!this.trySend(value)) this.sendBlocking(value);
  }

  override sendManySync(values: ArrayLike<number>, options?: BlockOptions): void {
    if (options !== undefined || !(values instanceof Float64Array) || !this.sendWhole(values)) {
      super.sendManySync(values, options);
    }
  }

  private sendWhole(values: Float64Array): boolean {
    const { length } = values;
    const slot = (this.tail >> Cursor.Shift) & this.slots.mask;
    if (
      !this.isClear() ||
      length === 0 ||
      slot + length > this.doubles.length ||
      this.roomFor(length) < length
    )
      return false;
    this.doubles.set(values, slot);
    return this.publishRun(length);
  }

  private isClear(): boolean {
    return (
      this.refusal === undefined &&
      this.line.first === null &&
      this.words[Header.Version] === this.version
    );
  }
}

export class DoubleReceiver extends CursorReceiver<number> {
  private readonly doubles = this.slots.scalars as Float64Array;

  override tryRecv(): number | typeof EMPTY {
    return this.isReady() ? this.next() : this.tryRecvInFull();
  }

  override recvSync(options?: BlockOptions): number {
    // The plus tells V8 that both branches give a number.
    return options === undefined && this.isReady() ? this.next() : +super.recvSync(options);
  }

  override recvIntoSync(target: ScalarArray, options?: BlockOptions): number {
    const isPlain = options === undefined && target instanceof Float64Array && target.length > 0;
    return (
      (isPlain && this.isClear() && this.popInto(target)) || super.recvIntoSync(target, options)
    );
  }

  private isClear(): boolean {
    return (
      this.refusal === undefined &&
      this.line.first === null &&
      this.words[Header.Version] === this.version
    );
  }

  private isReady(): boolean {
    return this.isClear() && this.head !== this.tail;
  }

  private next(): number {
    const { head } = this;
    const value = this.doubles[(head >> Cursor.Shift) & this.slots.mask];
    this.advance((head + Cursor.Step) | 0);
    return value;
  }
}
