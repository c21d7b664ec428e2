import type { ClosedError } from '../core/errors.js';
import { channelClosed } from '../core/handle.js';
import { Line } from '../core/line.js';
import type { Operation } from '../core/operation.js';
import { checkDuration } from '../core/options.js';
import { BaseReceiver } from '../core/receiver.js';
import { MAX_EARLY_MS, Timer } from '../core/timer.js';
import { EMPTY, type Receiver } from '../core/types.js';

/**
 * A receiver of one message, `ms` from now, after which it is closed. The message is `Date.now()`
 * as it is received. It holds a timer only while someone waits on it.
 */
export function after(ms: number): Receiver<number> {
  checkDuration('ms', ms);
  return new Clock(ms, false);
}

/**
 * A receiver of a message every `ms`: `Date.now()` as it is received. It keeps one missed tick and
 * counts the others in `dropped`. It holds a timer only while someone waits on it.
 */
export function tick(ms: number): Receiver<number> {
  checkDuration('ms', ms);
  if (ms === 0) throw new RangeError('ms must be more than 0 for tick');
  return new Clock(ms, true);
}

/** How far fake timers have run ahead of `performance.now`, where a test leaves that one real. */
let lead = 0;

/** A line that runs a timer for as long as it is not empty. */
class TimedLine extends Line {
  private timer: Timer | undefined = undefined;

  constructor(
    private readonly clock: {
      due(): number;
      until(time: number): number;
      fired(due: number): void;
    },
  ) {
    super();
  }

  override serve(): void {
    super.serve();
    if (this.first === null) return;
    const due = this.clock.due();
    this.timer ??= new Timer(Math.ceil(this.clock.until(due)), () => {
      this.timer = undefined;
      this.clock.fired(due);
      this.wake();
    });
  }

  override remove(operation: Operation): void {
    this.stop();
    this.markWoken();
    super.remove(operation);
  }

  private stop(): void {
    this.timer?.clear();
    this.timer = undefined;
  }
}

class Clock extends BaseReceiver<number> {
  readonly capacity = 1;
  dropped = 0;
  /** When the next message is due, by `now`. */
  private due: number;
  /** The time that this clock's timer last fired for. A fake timer may leave the clock behind. */
  private reached = -Infinity;
  /** No message that is due later than this is sent. */
  private end: number;
  private readonly closures = new Line(false);

  constructor(
    private readonly period: number,
    private readonly repeats: boolean,
  ) {
    super(
      new TimedLine({
        due: () => this.due,
        until: (time) => this.until(time),
        fired: (due) => this.fired(due),
      }),
    );
    this.due = this.now() + period;
    this.end = repeats ? Infinity : this.due;
  }

  get length(): number {
    return !this.isFinished && this.now() >= this.due ? 1 : 0;
  }

  pop(): number | typeof EMPTY {
    if (this.isFinished) throw this.closedError();
    const time = this.now();
    if (time < this.due) return EMPTY;
    if (this.repeats) {
      const missed = Math.floor((Math.min(time, this.end) - this.due) / this.period);
      this.dropped += missed;
      this.due += (missed + 1) * this.period;
    } else {
      this.end = -Infinity;
    }
    this.closures.wake();
    return Date.now();
  }

  closedError(): ClosedError {
    return channelClosed(undefined);
  }

  protected get label(): string {
    return `Receiver<${this.repeats ? 'tick' : 'after'} ${this.period} ms>`;
  }

  protected get isFinished(): boolean {
    return this.due > this.end;
  }

  protected closureLine(): Line {
    return this.closures;
  }

  protected refuseSends(): void {
    this.end = Math.min(this.end, this.now());
    this.line.wake();
    this.closures.wake();
  }

  protected leave(): void {
    this.end = -Infinity;
  }

  private now(): number {
    return Math.max(performance.now() + lead, this.reached);
  }

  private until(time: number): number {
    return Math.max(0, time - this.now());
  }

  private fired(due: number): void {
    if (this.until(due) > MAX_EARLY_MS) lead = due - performance.now();
    this.reached = due;
  }
}
