import type { Closure } from '../core/handle.js';
import type { EMPTY } from '../core/types.js';
import { FillingReceiver } from '../shared/fill.js';
import { GateNumber, Header, Side } from '../shared/layout.js';
import type { Seat } from '../shared/ownership/seat.js';
import { SharedSender } from '../shared/sender.js';
import { SharedLine } from '../shared/waiting/line.js';
import { Cells, WatchWord } from './cells.js';

export class SharedWatchSender<T> extends SharedSender<T> {
  private readonly cells: Cells<T> = new Cells(this.seat);

  get length(): number {
    return 0;
  }

  push(value: T): boolean {
    const size = this.measure(value);
    if (!this.cells.write(value, size)) throw this.closedError();
    return true;
  }

  clone(): this {
    return new SharedWatchSender(this.cloneSeat()) as this;
  }

  protected override tidy(side: Side, _seat: number, id: number): void {
    if (side === Side.Sender) this.cells.tidy(id);
  }
}

export class SharedWatchReceiver<T> extends FillingReceiver<T> {
  private readonly cells: Cells<T>;
  /** The count of the last value received. */
  private seen: number;
  /** How many values were replaced unseen, before that one. */
  private skipped: number;

  constructor(seat: Seat<T>, memo?: readonly number[]) {
    super(seat, memo, new SharedLine(seat.channel.spec.wait));
    this.cells = new Cells(seat);
    [this.skipped, this.seen] = memo ?? [0, 0];
  }

  get current(): T {
    this.assertOpen();
    if (this.words[Header.Version] !== this.version) this.check();
    this.channel.assertNotReading();
    return this.cells.read();
  }

  get length(): number {
    return Math.min(this.unseen(), 1);
  }

  override get dropped(): number {
    return this.skipped + Math.max(this.unseen() - 1, 0);
  }

  pop(): T | typeof EMPTY {
    if (this.words[Header.Version] !== this.version) this.check();
    const { cells } = this;
    if (cells.count() === this.seen) return this.nothing();
    this.channel.assertNotReading();
    // Once this has the last value, `closed()` resolves.
    if (this.seat.isSealed) this.channel.gate(GateNumber.Room).open();
    cells.countRead = this.seen;
    try {
      return cells.read();
    } finally {
      if (cells.countRead !== this.seen) this.skipped += (cells.countRead - this.seen - 1) >>> 0;
      this.seen = cells.countRead;
    }
  }

  clone(): this {
    const seat = this.cloneSeat(({ offset }) =>
      Atomics.store(this.words, offset + WatchWord.Pin, 0),
    );
    return new SharedWatchReceiver(seat, [0, this.seen]) as this;
  }

  /** Passes over the initial value. */
  markSeen(): void {
    this.seen = this.cells.count();
  }

  override memo(): number[] {
    return [this.skipped, this.seen];
  }

  protected override leave(closure: Closure): void {
    const missed = Math.max(((this.cells.count() - this.seen) >>> 0) - 1, 0);
    super.leave(closure);
    this.skipped += missed;
  }

  protected cut(): void {
    this.cells.cut();
  }

  protected override tidy(side: Side, _seat: number, id: number): void {
    if (side === Side.Sender) this.cells.tidy(id);
  }

  private unseen(): number {
    return this.refusal === undefined ? (this.cells.count() - this.seen) >>> 0 : 0;
  }
}
