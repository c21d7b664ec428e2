import type { WorkerOptions } from 'node:worker_threads';
import type { ConnectOptions, Server } from '../bus/actor/types.js';
import type { NameOf, Payload, ValueOf } from '../bus/handlers.js';
import type { WaitOptions } from '../index.js';
import type { ItemError } from './map.js';

/** The second argument of a pool's handlers. */
export interface PoolContext {
  /** Aborted when this job is cancelled or times out. A synchronous handler can poll `aborted`. */
  readonly signal: AbortSignal;
  /** Moves these with the job's result, or the next value that it yields, and does not copy them. */
  readonly transfer: (...items: object[]) => void;
}

/** What becomes of a job whose worker hangs or dies. Set on a pool, or on one use of it. */
export interface JobOptions {
  /** Ends and replaces a worker that still runs a job this many milliseconds after its cancellation. */
  killAfter?: number | undefined;
  /** How many times a job is run again if its worker dies while running it: 0 by default. */
  retries?: number | undefined;
}

/** Options for `createPool`. Those of a `Worker`, such as `resourceLimits`, apply to each worker. */
export interface PoolOptions
  extends Omit<ConnectOptions, 'name'>,
    JobOptions,
    Omit<WorkerOptions, 'workerData' | 'eval' | 'transferList' | 'name'> {
  /** The name in errors and in the log: `'pool'` by default. */
  name?: string | undefined;
  /** How many workers: by default, as many as the cores that this process may use. */
  size?: number | undefined;
  /** How many async handlers a worker runs at once: 1 by default. */
  concurrency?: number | undefined;
  /** How many jobs the queue holds: 1,024 by default. Calls beyond that wait for room. */
  capacity?: number | undefined;
  /** What `inherited()` returns in each worker. Each gets its own clone of a shared handle. */
  data?: unknown;
}

/** Options for `call` and `stream`. */
export interface CallOptions extends WaitOptions, JobOptions {
  /** Buffers and ports in the value to move, not copy. They leave when the job starts. */
  transfer?: readonly object[] | undefined;
}

/** Options for `map`. `signal` and `timeout` apply to the whole loop. */
export interface MapOptions<V = unknown> extends WaitOptions, JobOptions {
  /** False gives the results as they come, and not in the order of the source. */
  ordered?: boolean | undefined;
  /** Gets each item's error, and the item is skipped. If this throws, so does the loop. */
  onError?: ((error: ItemError<V>, name: string) => void) | undefined;
  /** The most items that are taken from the source and not yet given: 4,096 a worker by default. */
  ahead?: number | undefined;
  /** The buffers and ports in an item to move, not copy. */
  transfer?: ((item: V) => readonly object[]) | undefined;
}

/** What a pool is doing. A job is a call, a stream, or one item of a `map`. */
export interface PoolStats {
  /** Workers that are running or starting. */
  workers: number;
  /** Jobs that wait for a worker, up to `capacity`. */
  queued: number;
  /** Jobs that a worker has taken up, and that have not ended. */
  running: number;
  /** Jobs whose handler has returned or thrown. */
  completed: number;
  /** Workers that were started in place of one that died. */
  restarts: number;
}

type Returned<F> = F extends (...args: never) => infer R ? Awaited<R> : never;
type Yielded<R> = R extends AsyncIterable<infer T> ? T : R extends Iterable<infer T> ? T : never;
type Generated = AsyncIterator<unknown> | Iterator<unknown>;
type Names<H> = NameOf<H, PoolContext>;

/** `H`, as the type of an argument in which every function has to be a handler. */
export type Fitting<H> = H & {
  [K in keyof H as H[K] extends (value: never, context: PoolContext) => unknown
    ? never
    : H[K] extends (...args: never) => unknown
      ? K
      : never]: 'a handler takes one value and a context';
};

/** The handlers that give one result. A result of `any` or `never` suits either use. */
type CallName<H> = {
  [K in Names<H>]: [Returned<H[K]>] extends [never]
    ? K
    : Returned<H[K]> extends Generated
      ? never
      : K;
}[Names<H>];

/** The handlers that give something to iterate. */
type StreamName<H> = {
  [K in Names<H>]: unknown extends Returned<H[K]>
    ? K
    : Returned<H[K]> extends AsyncIterable<unknown> | (Iterable<unknown> & object)
      ? K
      : never;
}[Names<H>];

/** Workers that run the handlers `H`. Its own failure goes to `onError` as well as to `done`. */
export interface Pool<H> extends Server {
  /** Never set. The compiler compares pools by it, since it cannot by their generic methods. */
  readonly '~handlers'?: { [K in Names<H>]: (value: ValueOf<H[K]>) => Returned<H[K]> };
  /** Runs a job on the next free worker. Leave `value` unchanged until the call settles. */
  call<K extends CallName<H>>(
    name: K,
    ...args: Payload<ValueOf<H[K]>, [options?: CallOptions]>
  ): Promise<Returned<H[K]>>;
  /**
   * Runs a job for each item of `source`, and gives the results in its order. An item's failure is
   * thrown in its place, as an `ItemError`. Leaving the loop cancels the rest and ends the source.
   */
  map<K extends CallName<H>>(
    name: K,
    source: Iterable<ValueOf<H[K]>> | AsyncIterable<ValueOf<H[K]>>,
    options?: MapOptions<ValueOf<H[K]>>,
  ): AsyncIterableIterator<Returned<H[K]>>;
  /** Runs a generator, which waits for a slow reader. Leaving the loop returns it. */
  stream<K extends StreamName<H>>(
    name: K,
    ...args: Payload<ValueOf<H[K]>, [options?: CallOptions]>
  ): AsyncIterableIterator<unknown extends Returned<H[K]> ? unknown : Yielded<Returned<H[K]>>>;
  /** Resolves when the queue has room, for a producer that does not await each call. */
  ready(options?: WaitOptions): Promise<void>;
  /** What the pool is doing now. */
  stats(): PoolStats;
  /**
   * Refuses new jobs, finishes those that it has, ends the workers, and gives `done`. A `map` that is
   * cut short throws a `ClosedError`, whose `unsent` has any message that it took and could not run.
   */
  stop(): Promise<void>;
}
