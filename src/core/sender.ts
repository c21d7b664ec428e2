import { ChannelError, ClosedError, EncodeError } from './errors.js';
import { Handle } from './handle.js';
import { holdingWakes } from './line.js';
import { Operation, Readiness } from './operation.js';
import { checkBlock, checkWait, show } from './options.js';
import { done, rejected } from './pace.js';
import { type BlockOptions, EMPTY, isEmpty, type Sender, type WaitOptions } from './types.js';
import { waitAsync, waitSync } from './wait.js';

/** Every way to send, written once over `push`. */
export abstract class BaseSender<T> extends Handle implements Sender<T> {
  /** The size in bytes of the value that `push` last had no room for, where values have sizes. */
  refusedSize = 0;

  /** Adds `value` if there is room. Throws, having added nothing, if it is closed or refuses it. */
  abstract push(value: T): boolean;

  /** Whether `push` would take a value of `size` bytes now, if only to drop it. */
  protected abstract accepts(size: number): boolean;

  /** Adds values from `from` on, and returns how many. Throws only if it added none. */
  pushRun(values: ArrayLike<T>, from: number): number {
    const value = checked(values[from]);
    // A getter or a proxy may have closed this handle.
    this.assertOpen();
    return this.push(value) ? 1 : 0;
  }

  /** False if `push` would certainly find no room for `size` bytes. This saves encoding anew. */
  isWorthRetrying(_size: number): boolean {
    return true;
  }

  ready(options?: WaitOptions): Promise<void> {
    // Room for less would only have the caller's `trySend` refused again.
    const size = this.refusedSize;
    this.refusedSize = 0;
    return this.runAsync(() => new Readiness(this, () => this.accepts(size)), options);
  }

  trySend(value: T): boolean {
    return this.trySendInFull(value);
  }

  /** `trySend` with no short cut, for an override to fall back on. */
  protected trySendInFull(value: T): boolean {
    try {
      return this.isMyTurn() && this.push(checked(value));
    } catch (error) {
      throw withUnsent(error, [value]);
    }
  }

  send(value: T, options?: WaitOptions): Promise<void> {
    try {
      if (options !== undefined) checkWait(options);
      return this.trySend(value) ? done() : waitAsync(this.stalled(value), options);
    } catch (error) {
      return rejected(withUnsent(error, [value]));
    }
  }

  sendSync(value: T, options?: BlockOptions): void {
    if (options !== undefined) checkBlock(options);
    if (!this.trySend(value)) this.sendBlocking(value, options);
  }

  trySendMany(values: ArrayLike<T>): number {
    const send = new Send(this, values);
    try {
      send.tryNow();
    } catch (error) {
      if (send.sent === 0 || !(error instanceof ClosedError)) throw error;
    }
    return send.sent;
  }

  sendMany(values: ArrayLike<T>, options?: WaitOptions): Promise<void> {
    try {
      const send = new Send(this, values);
      return send.tryNow(options) ? done() : waitAsync(send, options);
    } catch (error) {
      return rejected(error);
    }
  }

  sendManySync(values: ArrayLike<T>, options?: BlockOptions): void {
    const send = new Send(this, values);
    if (options !== undefined) checkBlock(options);
    for (let round = 0; !send.tryNow(); round++) {
      if (!this.line.spin(this, round, options?.timeout)) {
        waitSync(send, options, 'sendMany()');
        return;
      }
    }
  }

  /** The rest of `sendSync`, once `trySend` has found no room. */
  protected sendBlocking(value: T, options?: BlockOptions): void {
    for (let round = 0; this.line.spin(this, round, options?.timeout); round++) {
      if (!this.isWorthRetrying(this.refusedSize) || !this.trySend(value)) continue;
      this.refusedSize = 0;
      return;
    }
    waitSync(this.stalled(value), options, 'send()');
  }

  /** The sending of a `value` that `trySend` has just left unsent. */
  private stalled(value: T): Send<T> {
    const send = new Send(this, [value]);
    // Behind another call it has not been measured, and the size is not its own.
    if (!this.line.hasCall && this.refusedSize > 0) send.stalledAt = this.refusedSize;
    this.refusedSize = 0;
    return send;
  }
}

/** Returns `value`, unless it is the one value that cannot be a message. */
export function checked<T>(value: T): T {
  if (isEmpty(value)) throw emptyRefused();
  return value;
}

function emptyRefused(): EncodeError {
  return new EncodeError('EMPTY stands for no message, so it cannot be one');
}

/** Gives the values of a failed send back in its error. */
export function withUnsent(error: unknown, unsent: unknown[]): unknown {
  if (error instanceof ChannelError) error.unsent = unsent;
  return error;
}

/** The sending of some values, in order. */
export class Send<T> extends Operation<void> {
  sent = 0;
  private readonly count: number;
  /** The size of the next value, once it has found no room. */
  stalledAt = -1;

  constructor(
    private readonly sender: BaseSender<T>,
    private readonly values: ArrayLike<T>,
  ) {
    super(sender);
    this.count = values?.length;
    if (!Number.isInteger(this.count) || this.count < 0 || typeof values === 'function') {
      throw new TypeError(`values must be an array or a typed array, not ${show(values)}`);
    }
  }

  step(): undefined | typeof EMPTY {
    while (this.sent < this.count) {
      this.sender.assertOpen();
      if (this.stalledAt >= 0 && !this.sender.isWorthRetrying(this.stalledAt)) return EMPTY;
      const added = this.sender.pushRun(this.values, this.sent);
      this.stalledAt = added === 0 ? this.sender.refusedSize : -1;
      this.sender.refusedSize = 0;
      if (added === 0) return EMPTY;
      this.sent += added;
    }
  }

  /** Sends what fits, outside the line, and says whether that was all. */
  tryNow(options?: WaitOptions): boolean {
    try {
      if (options !== undefined) checkWait(options);
      const isMyTurn = this.sender.isMyTurn();
      if (this.count === 0 && this.sender.isClosed) throw this.sender.closedError();
      if (!isMyTurn) return this.count === 0;
      // Receivers wake once the batch is in, so that one who takes many gets many.
      return holdingWakes(stepOf, this) !== EMPTY;
    } catch (error) {
      this.explain(error);
      throw error;
    }
  }

  override explain(error: unknown): void {
    if (!(error instanceof ChannelError)) return;
    try {
      // A `select` gathers the values of all its arms.
      error.unsent = error.unsent.concat(Array.prototype.slice.call(this.values, this.sent));
    } catch {
      // Values that can no longer be read cannot be given back, and the first error stands.
    }
  }

  override get offered(): unknown {
    return checked(this.values[this.sent]);
  }

  override met(): void {
    this.sent++;
    this.stalledAt = -1;
  }
}

function stepOf(operation: Operation): unknown {
  return operation.step();
}
