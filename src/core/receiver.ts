import { ClosedError } from './errors.js';
import { Handle } from './handle.js';
import { AsyncValues, SyncValues } from './iterators.js';
import { Nothing, Operation, Readiness } from './operation.js';
import { checkBlock, checkWait, show } from './options.js';
import { rejected, resolved } from './pace.js';
import { type BlockOptions, EMPTY, isEmpty, type Receiver, type WaitOptions } from './types.js';
import { waitAsync, waitSync } from './wait.js';

/** Every way to receive, written once over `pop`. */
export abstract class BaseReceiver<T> extends Handle implements Receiver<T> {
  /** An error that came after a batch had taken values. The next receive throws it. */
  protected postponed: unknown = undefined;

  /** Takes the next value, or returns `EMPTY`. Throws `ClosedError` once closed and drained. */
  abstract pop(): T | typeof EMPTY;
  /** Makes the channel refuse all further sends. */
  protected abstract refuseSends(): void;
  abstract get dropped(): number;

  /** Whether `pop` would find a value. */
  protected hasValue(): boolean {
    return this.length > 0;
  }

  ready(options?: WaitOptions): Promise<void> {
    const isReady = (): boolean => this.postponed !== undefined || this.hasValue();
    return this.runAsync(() => new Readiness(this, isReady), options);
  }

  override assertLive(): void {
    if (this.postponed === undefined) super.assertLive();
    else this.assertOpen();
  }

  seal(): void {
    if (this.refusal === undefined) this.refuseSends();
  }

  tryRecv(): T | typeof EMPTY {
    return this.tryRecvInFull();
  }

  /** `tryRecv` with no short cut, for an override to fall back on. */
  protected tryRecvInFull(): T | typeof EMPTY {
    return this.isMyTurn() ? this.take() : EMPTY;
  }

  recv(options?: WaitOptions): Promise<T> {
    try {
      if (options !== undefined) checkWait(options);
      const value = this.tryRecv();
      return isEmpty(value) ? waitAsync(new Receive(this), options) : resolved(value);
    } catch (error) {
      return rejected(error);
    }
  }

  recvSync(options?: BlockOptions): T {
    if (options !== undefined) checkBlock(options);
    const value = this.tryRecv();
    return isEmpty(value) ? this.recvBlocking(options) : value;
  }

  tryRecvMany(max: number): T[] {
    const values = this.tryNow(receiveMany(this, max));
    return values === EMPTY ? [] : values;
  }

  recvMany(max: number, options?: WaitOptions): Promise<T[]> {
    return this.runAsync(() => receiveMany(this, max), options);
  }

  recvManySync(max: number, options?: BlockOptions): T[] {
    return this.runSync(receiveMany(this, max), options, 'recvMany()');
  }

  values(options?: Parameters<Receiver<T>['values']>[0]): AsyncIterableIterator<T> {
    return new AsyncValues(this, options);
  }

  valuesSync(options?: Parameters<Receiver<T>['valuesSync']>[0]): IterableIterator<T> {
    return new SyncValues(this, options);
  }

  [Symbol.asyncIterator](): AsyncIterableIterator<T> {
    return this.values();
  }

  /** `pop`, for an operation whose turn it is. */
  take(): T | typeof EMPTY {
    this.assertOpen();
    const { postponed } = this;
    if (postponed === undefined) return this.pop();
    this.postponed = undefined;
    throw postponed;
  }

  /** `take`, for a batch that already holds values and so must not fail. */
  takeMore(): T | typeof EMPTY {
    try {
      return this.take();
    } catch (error) {
      if (!(error instanceof ClosedError)) this.postponed = error;
      return EMPTY;
    }
  }

  protected runSync<R>(
    operation: Operation<R>,
    options: BlockOptions | undefined,
    instead: string,
  ): R {
    if (options !== undefined) checkBlock(options);
    let result = this.tryNow(operation);
    for (let round = 0; isEmpty(result); round++) {
      if (!this.line.spin(this, round, options?.timeout))
        return waitSync(operation, options, instead);
      result = this.tryNow(operation);
    }
    return result;
  }

  // `runSync` for one value, without its allocation: a receiver that keeps up comes here often.
  protected recvBlocking(options?: BlockOptions): T {
    for (let round = 0; this.line.spin(this, round, options?.timeout); round++) {
      const value = this.tryRecv();
      if (!isEmpty(value)) return value;
    }
    return waitSync(new Receive(this), options, 'recv()');
  }
}

/** The receiving of one value. */
export class Receive<T> extends Operation<T> {
  constructor(private readonly receiver: BaseReceiver<T>) {
    super(receiver);
  }

  step(): T | typeof EMPTY {
    return this.receiver.take();
  }
}

function receiveMany<T>(receiver: BaseReceiver<T>, max: number): Operation<T[]> {
  if (!(max >= 0 && (Number.isInteger(max) || max === Infinity))) {
    throw new RangeError(`max must be a whole number from 0 up, or Infinity, not ${show(max)}`);
  }
  return max === 0 ? new Nothing<T[]>(receiver, []) : new ReceiveMany(receiver, max);
}

class ReceiveMany<T> extends Operation<T[]> {
  constructor(
    private readonly receiver: BaseReceiver<T>,
    private readonly max: number,
  ) {
    super(receiver);
  }

  step(): T[] | typeof EMPTY {
    const first = this.receiver.take();
    if (isEmpty(first)) return EMPTY;
    const values = [first];
    // A sender in another thread could refill the queue as fast as this drains it.
    const max = this.max === Infinity ? Math.max(this.receiver.capacity, 1) : this.max;
    while (values.length < max) {
      const value = this.receiver.takeMore();
      if (isEmpty(value)) break;
      values.push(value);
    }
    return values;
  }
}
