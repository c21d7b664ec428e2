import { checkType } from './check.js';
import { reporterOf } from './report.js';
import { cancelled, checkSignal, isCancellation, onAbort, type SignalOptions } from './signal.js';

/** Running work. `using` cancels it, and `await using` also waits for `done`. */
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
  | { type: 'start' | 'end' | 'cancel'; name: string }
  | { type: 'fail'; name: string; error: unknown };

/** Gets the events of tasks. */
export type Logger = (event: TaskEvent) => void;

/** The options of everything that runs as a task. */
export interface TaskOptions extends SignalOptions {
  /** Gets this task's events, in place of the logger given to `setLogger`. */
  logger?: Logger | undefined;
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
  options?: TaskOptions,
): Task<T> {
  checkType('The work of a task', work, 'function');
  return new Job<T>(name, options).start((signal) => (signal.aborted ? undefined : work(signal)));
}

/** The one implementation of `Task`, which the other pieces extend. */
export class Job<T> implements Task<T> {
  done!: Promise<T | undefined>;
  readonly signal: AbortSignal;
  protected readonly logger: Logger | undefined;
  private readonly controller = new AbortController();
  private readonly parent: AbortSignal | undefined;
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
  }

  /** Runs `work`, even if the task is cancelled already, so that it can release what it owns. */
  start(work: (signal: AbortSignal) => T | undefined | PromiseLike<T | undefined>): this {
    this.done = this.run(work);
    return this;
  }

  cancel(reason?: unknown): void {
    if (this.signal.aborted) return;
    this.isCancelled = true;
    this.abort(reason);
  }

  [Symbol.dispose](): void {
    this.cancel();
  }

  async [Symbol.asyncDispose](): Promise<void> {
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
        throw error;
      }
    } finally {
      release();
      if (!this.signal.aborted) this.abort();
    }
    this.log({ type: this.isCancelled ? 'cancel' : 'end', name });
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
