import { needStack } from '../core/stack.js';
import { CursorReceiver } from '../shared/cursor/receiver.js';
import { Cursor, CursorRing } from '../shared/cursor/ring.js';
import { announce } from '../shared/ownership/release.js';
import type { Seat } from '../shared/ownership/seat.js';
import { SharedLine } from '../shared/waiting/line.js';

/** One of many readers of a cursor ring. The sender keeps behind the slowest. */
export class SharedBroadcastReceiver<T> extends CursorReceiver<T> {
  private isStandingBy: boolean;

  constructor(seat: Seat<T>, memo?: readonly number[]) {
    super(seat, memo, new SharedLine(seat.channel.spec.wait));
    this.isStandingBy = (Atomics.load(this.words, this.headAt) & Cursor.Sealed) !== 0;
  }

  override get length(): number {
    return this.isStandingBy ? 0 : super.length;
  }

  override get dropped(): number {
    return this.isStandingBy ? 0 : super.dropped;
  }

  standBy(): void {
    this.assertOpen();
    this.channel.assertNotReading();
    this.check();
    needStack();
    this.isStandingBy = true;
    this.tail = this.head;
    Atomics.or(this.words, this.headAt, Cursor.Sealed);
    announce(this.words);
  }

  clone(): this {
    const { words, isStandingBy } = this;
    const start = isStandingBy ? this.loadTail() : this.head;
    const seat = this.cloneSeat(({ offset }) =>
      Atomics.store(words, offset + CursorRing.Head, start),
    );
    if (isStandingBy) {
      // Nothing held the sender back until it could see the clone, so `start` may be overwritten.
      Atomics.store(words, seat.offset + CursorRing.Head, this.loadTail());
      announce(words);
    }
    return new SharedBroadcastReceiver(seat) as this;
  }

  protected override lookForMessages(): boolean {
    return !this.isStandingBy && super.lookForMessages();
  }
}
