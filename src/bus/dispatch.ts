import { checkType, isThenable, quote } from './check.js';
import { Failures } from './failures.js';
import { type Handler, methodsOf } from './handlers.js';
import { Intake } from './intake.js';
import { reporterOf } from './report.js';
import { failed, isCancellation, onAbort, type SignalOptions } from './signal.js';

/** The second argument of a handler of `dispatch`. */
export interface DispatchContext<C = undefined> {
  /** The `context` option. */
  readonly context: C;
  /** Aborted when the `signal` option is, or when another handler fails. */
  readonly signal: AbortSignal;
  /** Takes no more messages. The handlers in flight finish. */
  stop(): void;
}

/** Options for `dispatch`. */
export interface DispatchOptions<T, Tag, C> extends SignalOptions {
  /** The property that tells the messages apart: `'type'` by default. */
  tag?: Tag;
  /** Handles each message that has no handler. Without it, such a message is an error. */
  fallback?: ((message: T, context: DispatchContext<C>) => unknown) | undefined;
  /** Any value, which each handler gets as `context`. */
  context?: C;
  /** How many handlers may be in flight: 1 by default. */
  concurrency?: number | undefined;
}

type ByTag<T, Tag extends string, C> = {
  [M in T as M extends Record<Tag, infer Name extends string | number> ? Name : never]: (
    message: M,
    context: DispatchContext<C>,
  ) => unknown;
};

type Ending = 'closed' | 'stopped' | 'aborted';

/** The promise of a `dispatch`, which a group can also take as a member. */
export interface Dispatching extends Promise<'closed' | 'stopped' | 'aborted'> {
  /** The same outcome. */
  readonly done: Promise<'closed' | 'stopped' | 'aborted'>;
  /** Ends it as the `signal` option does. */
  cancel(reason?: unknown): void;
}

/**
 * Gives each message of `source` to the handler that its tag names. Ends when `source` does, a
 * handler calls `stop`, `signal` is aborted or a handler fails, once those in flight have finished.
 * It resolves with why it ended, or rejects with the failure. It never closes a receiver.
 */
export function dispatch<T, Tag extends string = 'type', C = undefined>(
  source: AsyncIterable<T>,
  handlers: NoInfer<Partial<ByTag<T, Tag, C>>>,
  options: DispatchOptions<NoInfer<T>, Tag, C> & { fallback: object },
): Dispatching;
export function dispatch<T, Tag extends string = 'type', C = undefined>(
  source: AsyncIterable<T>,
  handlers: NoInfer<ByTag<T, Tag, C>>,
  options?: DispatchOptions<NoInfer<T>, Tag, C>,
): Dispatching;
export function dispatch(
  source: AsyncIterable<unknown>,
  handlers: object,
  options: DispatchOptions<unknown, string, unknown> = {},
): Dispatching {
  const run = new Dispatch();
  const done = run.over(source, handlers, options);
  const member = Object.assign(done, {
    name: 'dispatch',
    done: done as Promise<Ending>,
    cancel: (reason?: unknown) => run.cancel(reason),
    drain: () => run.drain(),
  });
  return Object.defineProperty(member, 'isBusy', { get: () => run.isBusy });
}

class Dispatch {
  private intake: Intake<unknown> | undefined;
  private readonly failures = new Failures();
  private readonly handling = new AbortController();
  private ending: Ending | undefined;
  private inFlight = 0;
  private onFinished: (() => void) | undefined;

  get isBusy(): boolean {
    return this.inFlight > 0 || this.intake?.isBusy === true;
  }

  cancel(reason: unknown): void {
    this.end('aborted');
    this.handling.abort(reason);
  }

  drain(): void {
    this.intake?.drain();
  }

  async over(
    source: AsyncIterable<unknown>,
    handlers: object,
    options: DispatchOptions<unknown, string, unknown>,
  ): Promise<Ending> {
    this.intake = new Intake(source, (error) => reporterOf({})(error, 'dispatch'));
    checkType('options', options, 'object');
    const { concurrency = 1, signal } = options;
    if (!(concurrency >= 1 && (Number.isInteger(concurrency) || concurrency === Infinity))) {
      throw new RangeError(
        `concurrency must be a whole number from 1 up, not ${quote(concurrency)}`,
      );
    }
    const handlerFor = chooser(handlers, options);
    const stop = () => this.end('stopped');
    const context = { context: options.context, signal: this.handling.signal, stop };
    const release = onAbort(signal, () => this.cancel(signal?.reason));
    const handle = (message: unknown) => {
      try {
        const result = handlerFor(message)(message, context);
        if (isThenable(result)) this.track(result);
      } catch (error) {
        this.fail(error);
      }
      return this.inFlight < concurrency ? undefined : this.fewerThan(concurrency);
    };
    // A source that fails has been drained, so those in flight may finish.
    const hasEnded = await this.intake.each(handle).catch((error) => this.note(error));
    await this.fewerThan(1);
    release();
    this.failures.throwIfAny('dispatch');
    return this.ending ?? (hasEnded ? 'closed' : 'stopped');
  }

  private track(result: PromiseLike<unknown>): void {
    const finish = () => {
      this.inFlight--;
      this.onFinished?.();
    };
    this.inFlight++;
    Promise.resolve(result).then(finish, (error) => {
      this.fail(error);
      finish();
    });
  }

  private async fewerThan(count: number): Promise<void> {
    while (this.inFlight >= count)
      await new Promise<void>((resolve) => (this.onFinished = resolve));
  }

  private end(why: Ending): void {
    this.ending ??= why;
    this.intake?.stop();
  }

  private note(error: unknown): void {
    if (!isCancellation(error, this.handling.signal)) this.failures.add(error);
  }

  private fail(error: unknown): void {
    this.note(error);
    this.end('stopped');
    this.handling.abort(failed('dispatch', error));
  }
}

function chooser(
  handlers: object,
  { tag = 'type', fallback }: DispatchOptions<unknown, string, unknown>,
): (message: unknown) => Handler<DispatchContext<unknown>> {
  const methods = methodsOf<DispatchContext<unknown>>('handlers', handlers);
  checkType('tag', tag, 'string');
  if (fallback !== undefined) checkType('fallback', fallback, 'function');
  return (message) => {
    const name = (message as Record<string, string | number> | undefined)?.[tag];
    const handler =
      methods.get(typeof name === 'number' ? `${name}` : (name as string)) ?? fallback;
    if (handler !== undefined) return handler;
    const error = new TypeError(`No handler for a message whose ${tag} is ${quote(name)}`);
    throw Object.assign(error, { unsent: [message] });
  };
}
