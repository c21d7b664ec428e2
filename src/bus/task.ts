import { checkType } from './check.js';
import { Outcome } from './outcome.js';
import { type ErrorOptions, reporterOf } from './report.js';
import {
  cancelled,
  checkSignal,
  failed,
  isCancellation,
  onAbort,
  type SignalOptions,
} from './signal.js';

/**
 * Running work. `using` cancels it. `await using` also waits for `done`, and throws a failure that
 * has not been awaited.
 */
export interface Task<T = unknown> extends Disposable, AsyncDisposable {
  readonly name: string;
  /** Aborted when the task is cancelled, and at the latest when it ends. */
  readonly signal: AbortSignal;
  /**
   * Settles once the work has ended: with its result, with `undefined` if it gave way to a
   * cancellation, or by rejecting if it failed.
   */
  readonly done: Promise<T | undefined>;
  /** Aborts `signal`. Cancelling twice, or after the end, does nothing. */
  cancel(reason?: unknown): void;
}

/** What a logger hears of each task: `start`, then one of the other three. */
export type TaskEvent =
  | { type: 'start' | 'cancel'; name: string }
  | { type: 'end'; name: string; result?: unknown }
  | { type: 'fail'; name: string; error: unknown };

/** Gets the events of tasks. */
export type Logger = (event: TaskEvent) => void;

/** The options of everything that runs as a task. */
export interface TaskOptions extends SignalOptions {
  /** Gets this task's events, in place of the logger given to `setLogger`. */
  logger?: Logger | undefined;
}

/** The option of a task whose work is your own. */
export interface StopHook {
  /**
   * What its group's `stop` does with it: calls this function, which should make the work end, or
   * cancels it. By default the group just waits for it.
   */
  onStop?: (() => unknown) | 'cancel' | undefined;
}

let defaultLogger: Logger | undefined;

/** Sets the logger of the tasks that start in this thread from now on. There is none by default. */
export function setLogger(logger: Logger | undefined): void {
  if (logger !== undefined) checkType('logger', logger, 'function');
  defaultLogger = logger;
}

/** Runs `work` now, as a task. It should end when its signal is aborted. */
export function task<T>(
  name: string,
  work: (signal: AbortSignal) => T | PromiseLike<T>,
  options?: TaskOptions & StopHook,
): Task<T> {
  checkType('The work of a task', work, 'function');
  const job = new Job<T>(name, options);
  const onStop = options?.onStop === 'cancel' ? () => job.cancel() : options?.onStop;
  if (onStop !== undefined) {
    checkType("onStop, unless it is 'cancel',", onStop, 'function');
    job.drain = () => job.signal.aborted || onStop();
  }
  return job.start((signal) => (signal.aborted ? undefined : work(signal)));
}

/** The one implementation of `Task`, which the other pieces extend. */
export class Job<T> implements Task<T> {
  readonly done: Outcome<T | undefined>;
  readonly signal: AbortSignal;
  protected readonly logger: Logger | undefined;
  private readonly controller = new AbortController();
  private readonly parent: AbortSignal | undefined;
  private resolveDone!: (result: T | undefined) => void;
  private rejectDone!: (error: unknown) => void;
  private hasEnded = false;
  protected isCancelled = false;

  constructor(
    readonly name: string,
    options: TaskOptions = {},
  ) {
    checkType('The name of a task', name, 'string');
    checkType('options', options, 'object');
    checkSignal(options.signal);
    this.signal = this.controller.signal;
    this.parent = options.signal;
    this.logger = options.logger ?? defaultLogger;
    if (this.logger !== undefined) checkType('logger', this.logger, 'function');
    this.done = new Outcome((resolve, reject) => {
      this.resolveDone = resolve;
      this.rejectDone = reject;
    });
  }

  /** Runs `work`, even if the task is cancelled already, so that it can release what it owns. */
  start(work: (signal: AbortSignal) => T | undefined | PromiseLike<T | undefined>): this {
    this.run(work).then(this.resolveDone, this.rejectDone);
    return this;
  }

  cancel(reason?: unknown): void {
    if (this.signal.aborted) return;
    this.isCancelled = true;
    this.abort(reason);
  }

  /**
   * A group that is stopping calls this: take no new work, finish what was accepted, and end. An
   * error fails the group. By default the work just runs on.
   */
  drain(): unknown {
    return undefined;
  }

  [Symbol.dispose](): void {
    this.cancel();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    // The block has had the outcome already, and may have handled a failure.
    if (this.hasEnded && this.done.isAwaited) return;
    this.cancel();
    await this.done;
  }

  /** Aborts the signal without calling it a cancellation. */
  protected abort(reason: unknown = cancelled(this.name)): void {
    this.controller.abort(reason);
  }

  /** Whether `error`, which ended the work, is a failure. */
  protected isFailure(error: unknown): boolean {
    return !(this.isCancelled && isCancellation(error, this.signal));
  }

  /**
   * Gives the task's own failure to `onError`, so that `done` need not be awaited. With no `onError`
   * it is printed, unless someone awaits `done` or `isKnown` says that a caller has it.
   */
  protected announce(error: unknown, { onError }: ErrorOptions, isKnown = false): void {
    this.done.excuse();
    if (onError === undefined && (isKnown || this.done.isAwaited)) return;
    reporterOf({ onError })(error, this.name);
  }

  private async run(work: Parameters<this['start']>[0]): Promise<T | undefined> {
    const { name, parent } = this;
    this.log({ type: 'start', name });
    const release = onAbort(parent, () => this.cancel(parent?.reason));
    let result: T | undefined;
    try {
      result = await work(this.signal);
    } catch (error) {
      if (this.isFailure(error)) {
        this.log({ type: 'fail', name, error });
        this.abort(failed(name, error));
        throw error;
      }
    } finally {
      this.hasEnded = true;
      release();
      if (!this.signal.aborted) this.abort();
    }
    this.log(this.isCancelled ? { type: 'cancel', name } : { type: 'end', name, result });
    return result;
  }

  private log(event: TaskEvent): void {
    try {
      this.logger?.(event);
    } catch (error) {
      reporterOf({})(error, 'logger');
    }
  }
}
