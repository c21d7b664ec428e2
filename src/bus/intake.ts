import type { Receiver } from '../index.js';
import { quote } from './check.js';
import { ignore } from './report.js';
import { sealForStop } from './seal.js';
import { isCancellation, onAbort } from './signal.js';

/** Reads a receiver or an async iterable for a carrier, a merge or a dispatch, one value at a time. */
export class Intake<T> {
  private readonly rx: Receiver<T> | undefined;
  private readonly reading = new AbortController();
  private isHolding = false;
  /** How many more values it may take. */
  private quota = Infinity;

  /** `report` gets an error that an iterable raises after the reading has ended. */
  constructor(
    private readonly source: AsyncIterable<T>,
    private readonly report: (error: unknown) => void,
  ) {
    if (!(Symbol.asyncIterator in Object(source))) {
      throw new TypeError(`source must be a receiver or an async iterable, not ${quote(source)}`);
    }
    this.rx = 'tryRecv' in source ? (source as Receiver<T>) : undefined;
  }

  /** Whether it holds a value, or one is waiting in its channel. */
  get isBusy(): boolean {
    return this.isHolding || this.rx?.isEmpty === false;
  }

  /** Takes no more values. A receiver keeps those that are unread. */
  stop(): void {
    this.reading.abort();
  }

  /** Takes only the values that are already in the channel. */
  drain(preventClose = false): void {
    const { rx } = this;
    if (rx !== undefined && sealForStop(rx, preventClose)) return;
    // A value that has just left the channel may still be on its way here.
    this.quota = rx === undefined ? 0 : rx.length + (this.isHolding ? 0 : 1);
    this.stopIfSpent();
  }

  /**
   * Calls `handle` with each value, and waits for it. A value that has been taken is always handled.
   * Resolves with whether the source ended, and rejects with its error or that of `handle`.
   */
  async each(handle: (value: T) => Promise<unknown> | undefined): Promise<boolean> {
    const { rx, source, report } = this;
    const { signal } = this.reading;
    const values = rx?.values({ signal, preventClose: true }) ?? valuesOf(source, signal, report);
    try {
      for await (const value of values) {
        this.isHolding = true;
        this.quota--;
        const handling = handle(value);
        if (handling !== undefined) await handling;
        this.isHolding = false;
        if (this.quota !== Infinity) this.stopIfSpent();
      }
    } catch (error) {
      const isStop = signal.aborted && (error as Error | undefined)?.cause === signal.reason;
      if (!isStop) throw error;
    } finally {
      this.isHolding = false;
    }
    return !signal.aborted;
  }

  private stopIfSpent(): void {
    // A closure is read to its end, since it may have a reason.
    if ((this.quota <= 0 || this.rx?.isEmpty) && !this.rx?.isClosed) this.stop();
  }
}

/**
 * The values of `source` until `signal` is aborted, which releases it even if it is idle. It may
 * fail after that, with nobody left to await it, and `report` gets the error.
 */
async function* valuesOf<T>(
  source: AsyncIterable<T>,
  signal: AbortSignal,
  report: (error: unknown) => void,
): AsyncGenerator<T, void> {
  const values = iteratorOf(source);
  const reportLate = (error: unknown) => {
    const { name, code } = Object(error);
    const isRelease = name === 'AbortError' || code === 'ERR_STREAM_PREMATURE_CLOSE';
    if (!isRelease && !isCancellation(error, signal)) report(error);
  };
  let release = ignore;
  let hasEnded = false;
  try {
    while (!signal.aborted) {
      const next = await new Promise<IteratorResult<T> | undefined>((resolve, reject) => {
        release = onAbort(signal, () => resolve(undefined));
        const fail = (error: unknown) => {
          hasEnded = true;
          (signal.aborted ? reportLate : reject)(error);
        };
        Promise.resolve(values.next()).then(resolve, fail);
      }).finally(() => release());
      hasEnded = next?.done === true;
      if (next === undefined || next.done) return;
      yield next.value;
    }
  } finally {
    // Not awaited: a generator returns only once its pending `next` has, which may be never.
    if (!hasEnded) Promise.resolve(values.return?.()).catch(reportLate);
  }
}

/** The iterator of a stream returns only after its pending read, so this one ends the stream itself. */
export function iteratorOf<T>(source: AsyncIterable<T>): AsyncIterator<T> {
  const stream = source as Partial<ReadableStream<T> & { pipe: unknown; destroy(): void }>;
  const finished = { done: true, value: undefined } as const;
  if (typeof stream.getReader === 'function') {
    const reader = (stream as ReadableStream<T>).getReader();
    const unlock = () => {
      reader.releaseLock();
      return finished;
    };
    return {
      next: () => reader.read().then((next) => (next.done ? unlock() : next)),
      return: () => reader.cancel().then(unlock),
    };
  }
  const values = source[Symbol.asyncIterator]();
  if (typeof stream.pipe !== 'function' || typeof stream.destroy !== 'function') return values;
  return {
    next: () => values.next(),
    async return() {
      stream.destroy?.();
      return (await values.return?.()) ?? finished;
    },
  };
}
