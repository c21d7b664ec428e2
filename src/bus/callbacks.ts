import { oneshot, type Receiver, type Sender, type WaitOptions } from '../index.js';
import { checkEnd, checkType, isThenable, quote } from './check.js';
import { queue } from './queue.js';
import { type ErrorOptions, ignore, type Report, reporterOf } from './report.js';
import { checkSignal, isCancellation, onAbort, reasonOf, type SignalOptions } from './signal.js';
import { type Subscription, subscription } from './subscription.js';

/** A registered callback. Its `id` is what the outside gets, and is never used again. */
export interface Callback extends Subscription {
  readonly id: number;
}

/** Numbered callbacks, for results of type `T` that come from outside. */
export interface Callbacks<T = unknown> extends Disposable {
  /** How many callbacks are registered. */
  readonly size: number;
  /** Registers a callback for one result. `result` rejects if it is removed or `options` end it. */
  oneshot(options?: WaitOptions): Callback & { readonly result: Promise<T> };
  /** Registers a callback whose results go to `rx`, which holds `capacity` of them. */
  stream(capacity: number, options?: SignalOptions): Callback & { readonly rx: Receiver<T> };
  /** Registers a function to call with each result. If it fails, it is removed. */
  handler(handler: (result: T) => unknown, options?: SignalOptions): Callback;
  /** Delivers `result`. False for an unknown id, a full or closed stream, or a handler that threw. */
  invoke(id: number, result: T): boolean;
  /**
   * Invokes each `{ id, result }` that comes from `rx`, as from another thread, until it closes. It
   * waits for room in a stream, and a result that no callback takes goes to `onError`, in `unsent`.
   */
  listen(rx: Receiver<{ id: number; result: T }>, options?: SignalOptions): Promise<void>;
  /** Removes a callback, closing its channel with `reason`. False for an unknown id. */
  remove(id: number, reason?: unknown): boolean;
  /** Removes every callback. So does `using`. */
  clear(reason?: unknown): void;
}

/** Makes a registry of callbacks. A handler's error goes to `onError`. */
export function createCallbacks<T = unknown>(options: ErrorOptions = {}): Callbacks<T> {
  return new Registry<T>(reporterOf(options));
}

interface Entry<T> {
  deliver(result: T, id: number): boolean;
  close(reason: unknown): void;
  release(): void;
  /** Where the results of a stream go. */
  tx?: Sender<T>;
}

class Registry<T> implements Callbacks<T> {
  private readonly entries = new Map<number, Entry<T>>();
  private lastId = 0;

  constructor(private readonly report: Report) {}

  get size(): number {
    return this.entries.size;
  }

  oneshot(options: WaitOptions = {}): Callback & { result: Promise<T> } {
    const [tx, rx] = oneshot.channel<T>();
    const result = rx.recv(options);
    const deliver = (value: T, id: number) => {
      // The receive stops waiting in the step in which it times out, ahead of its rejection.
      const isAwaited = tx.trySend(value) && rx.isEmpty;
      this.remove(id);
      return isAwaited;
    };
    const callback = this.register(deliver, (reason) => tx.close(reason));
    result.catch(callback.cancel);
    return { ...callback, result };
  }

  stream(capacity: number, options?: SignalOptions): Callback & { rx: Receiver<T> } {
    const [tx, rx] = queue<T>(capacity);
    const deliver = (value: T, id: number) => {
      if (!tx.isClosed) return tx.trySend(value);
      this.remove(id);
      return false;
    };
    const callback = this.register(deliver, (reason) => tx.close(reason), options);
    const entry = this.entries.get(callback.id);
    if (entry !== undefined) entry.tx = tx;
    tx.closed().then(callback.cancel);
    return { ...callback, rx };
  }

  handler(handler: (result: T) => unknown, options?: SignalOptions): Callback {
    checkType('handler', handler, 'function');
    const fail = (error: unknown, id: number) => {
      this.remove(id);
      this.report(error, `callback ${id}`);
      return false;
    };
    const deliver = (value: T, id: number) => {
      try {
        const result = handler(value);
        if (isThenable(result)) result.then(undefined, (error) => fail(error, id));
        return true;
      } catch (error) {
        return fail(error, id);
      }
    };
    return this.register(deliver, ignore, options);
  }

  invoke(id: number, result: T): boolean {
    return this.entries.get(id)?.deliver(result, id) ?? false;
  }

  async listen(
    rx: Receiver<{ id: number; result: T }>,
    options: SignalOptions = {},
  ): Promise<void> {
    checkEnd('rx', rx, 'receiver');
    const { signal } = options;
    try {
      for await (const message of rx.values({ signal, preventClose: true })) {
        const { id, result } = Object(message);
        const tx = this.entries.get(id)?.tx;
        if (tx === undefined && this.entries.has(id)) {
          // A handler that throws has been reported already.
          this.invoke(id, result);
          continue;
        }
        if (await tx?.send(result, { signal }).then(() => true, ignore)) continue;
        const error = new Error(`No callback took the result for ${quote(id)}`);
        this.report(Object.assign(error, { unsent: [message] }), `callback ${id}`);
      }
    } catch (error) {
      if (signal === undefined || !isCancellation(error, signal)) throw error;
    }
  }

  remove(id: number, reason?: unknown): boolean {
    const entry = this.entries.get(id);
    entry?.release();
    entry?.close(reason);
    return this.entries.delete(id);
  }

  clear(reason?: unknown): void {
    for (const id of this.entries.keys()) this.remove(id, reason);
  }

  [Symbol.dispose](): void {
    this.clear();
  }

  private register(
    deliver: Entry<T>['deliver'],
    close: Entry<T>['close'],
    options: SignalOptions = {},
  ): Callback {
    checkType('options', options, 'object');
    const { signal } = options;
    checkSignal(signal);
    const id = ++this.lastId;
    const cancel = () => void this.remove(id);
    const entry = { deliver, close, release: ignore };
    this.entries.set(id, entry);
    entry.release = onAbort(signal, () => this.remove(id, signal && reasonOf(signal)));
    return { id, ...subscription(cancel) };
  }
}
