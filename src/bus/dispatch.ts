import { ClosedError, type Receiver } from '../index.js';
import { checkEnd, checkType, isThenable, quote } from './check.js';
import { Failures } from './failures.js';
import { type Handler, methodsOf } from './handlers.js';
import { isCancellation, onAbort, type SignalOptions } from './signal.js';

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

/**
 * Gives each message of `source` to the handler that its tag names. Ends when `source` closes, a
 * handler calls `stop`, `signal` is aborted or a handler fails, once those in flight have finished.
 * It resolves with why it ended, or rejects with the failure. It never closes `source`.
 */
export function dispatch<T, Tag extends string = 'type', C = undefined>(
  source: Receiver<T>,
  handlers: NoInfer<Partial<ByTag<T, Tag, C>>>,
  options: DispatchOptions<NoInfer<T>, Tag, C> & { fallback: object },
): Promise<Ending>;
export function dispatch<T, Tag extends string = 'type', C = undefined>(
  source: Receiver<T>,
  handlers: NoInfer<ByTag<T, Tag, C>>,
  options?: DispatchOptions<NoInfer<T>, Tag, C>,
): Promise<Ending>;
export async function dispatch(
  source: Receiver<unknown>,
  handlers: object,
  options: DispatchOptions<unknown, string, unknown> = {},
): Promise<Ending> {
  checkEnd('source', source, 'receiver');
  checkType('options', options, 'object');
  const { concurrency = 1, signal } = options;
  if (!(concurrency >= 1 && (Number.isInteger(concurrency) || concurrency === Infinity))) {
    throw new RangeError(`concurrency must be a whole number from 1 up, not ${quote(concurrency)}`);
  }
  const handlerFor = chooser(handlers, options);
  const failures = new Failures();
  const reading = new AbortController();
  const handling = new AbortController();
  let ending: Ending | undefined;
  let inFlight = 0;
  let onFinished: (() => void) | undefined;

  const end = (why: Ending) => {
    ending ??= why;
    reading.abort();
  };
  const fail = (error: unknown) => {
    if (!isCancellation(error, handling.signal)) failures.add(error);
    end('stopped');
    handling.abort(error);
  };
  const finish = () => {
    inFlight--;
    onFinished?.();
  };
  const oneFinished = () => new Promise<void>((resolve) => (onFinished = resolve));
  const context = { context: options.context, signal: handling.signal, stop: () => end('stopped') };
  const release = onAbort(signal, () => {
    end('aborted');
    handling.abort(signal?.reason);
  });

  try {
    // A message that has been taken is always handled, even if the end came in the same tick.
    for await (const message of source.values({ signal: reading.signal, preventClose: true })) {
      const result = handlerFor(message)(message, context);
      if (!isThenable(result)) continue;
      inFlight++;
      Promise.resolve(result).then(finish, (error) => {
        fail(error);
        finish();
      });
      while (inFlight >= concurrency) await oneFinished();
    }
  } catch (error) {
    // A source that closed with a reason has been drained, so those in flight may finish.
    if (error instanceof ClosedError && source.isClosed) failures.add(error);
    else if ((error as Error)?.cause !== reading.signal.reason || ending === undefined) fail(error);
  }
  while (inFlight > 0) await oneFinished();
  release();
  failures.throwIfAny('dispatch');
  return ending ?? 'closed';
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
