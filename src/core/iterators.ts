import { ClosedError } from './errors.js';
import { Operation } from './operation.js';
import { checkBlock, checkOptions, checkWait } from './options.js';
import { later, mayGoOn } from './pace.js';
import type { BaseReceiver } from './receiver.js';
import { EMPTY, isEmpty, type WaitOptions } from './types.js';
import { AsyncWait } from './wait.js';

// These are classes, not generators: an async generator costs three more promises a value, adopts
// thenables, and cannot be stopped while it waits.

interface Options {
  signal?: AbortSignal | undefined;
  preventClose?: boolean | undefined;
}

/** How an iteration over a receiver ends. */
abstract class Values<T> {
  protected isDone = false;
  private readonly preventClose: boolean;

  constructor(
    protected readonly receiver: BaseReceiver<T>,
    options: Options | undefined,
  ) {
    checkOptions(options);
    if (
      options !== undefined &&
      ('aborted' in options || (options as WaitOptions).timeout !== undefined)
    ) {
      throw new TypeError(
        'A loop takes { signal, preventClose }. For a timeout, receive one at a time',
      );
    }
    this.preventClose = options?.preventClose === true;
  }

  /** Ends the iteration on `error`. Rethrows it, unless it is a closure without a cause. */
  end(error: unknown): IteratorResult<T> {
    if (error instanceof ClosedError) this.isDone = true;
    else this.leave();
    if (error instanceof ClosedError && !('cause' in error)) return finished();
    throw error;
  }

  protected leave(): void {
    if (this.isDone) return;
    this.isDone = true;
    if (!this.preventClose) this.receiver.close();
  }
}

function finished(): IteratorReturnResult<undefined> {
  return { done: true, value: undefined };
}

export class SyncValues<T> extends Values<T> implements IterableIterator<T> {
  constructor(receiver: BaseReceiver<T>, options: Options | undefined) {
    super(receiver, options);
    if (options !== undefined) checkBlock(options);
  }

  next(): IteratorResult<T> {
    if (this.isDone) return finished();
    try {
      return { done: false, value: this.receiver.recvSync() };
    } catch (error) {
      return this.end(error);
    }
  }

  return(): IteratorResult<T> {
    this.leave();
    return finished();
  }

  [Symbol.iterator](): this {
    return this;
  }
}

export class AsyncValues<T> extends Values<T> implements AsyncIterableIterator<T> {
  private readonly options: WaitOptions | undefined;
  /** Looked up once: see `Handle`. */
  private readonly tryRecv = this.receiver.tryRecv;

  constructor(receiver: BaseReceiver<T>, options: Options | undefined) {
    super(receiver, options);
    this.options = options?.signal === undefined ? undefined : { signal: options.signal };
  }

  next(): Promise<IteratorResult<T>> {
    if (this.isDone === true) return Promise.resolve(finished());
    try {
      if (this.options !== undefined) checkWait(this.options);
      const value = this.tryRecv.call(this.receiver);
      if (isEmpty(value))
        return new NextWait(this, new Next(this.receiver, this), this.options).run();
      // `resolved` again: where V8 sees the literal, it knows that there is no `then` to look for.
      try {
        if (!mayGoOn()) return later({ done: false, value });
      } catch {
        // There is no stack left to hold it back with.
      }
      return Promise.resolve({ done: false, value });
    } catch (error) {
      return this.endAsync(error);
    }
  }

  async return(): Promise<IteratorResult<T>> {
    // A `next` left waiting would take a value that nobody is going to read.
    const pending = this.receiver.line.find((each) => each instanceof Next && each.owner === this);
    this.leave();
    for (const each of pending) each.wait?.cancel(new ClosedError('The iteration has ended'));
    return finished();
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  private async endAsync(error: unknown): Promise<IteratorResult<T>> {
    return this.end(error);
  }
}

class Next<T> extends Operation<IteratorResult<T>> {
  constructor(
    private readonly receiver: BaseReceiver<T>,
    readonly owner: Values<T>,
  ) {
    super(receiver);
  }

  step(): IteratorResult<T> | typeof EMPTY {
    const value = this.receiver.take();
    return isEmpty(value) ? EMPTY : { done: false, value };
  }
}

class NextWait<T> extends AsyncWait<IteratorResult<T>> {
  constructor(
    private readonly owner: Values<T>,
    next: Next<T>,
    options: WaitOptions | undefined,
  ) {
    super([next], options);
  }

  protected override result(): IteratorResult<T> {
    return this.hasFailed ? this.owner.end(this.outcome) : super.result();
  }
}
