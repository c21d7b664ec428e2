import { show } from '../core/options.js';

export type Source<T> = AsyncIterable<T> | Iterable<T> | ReadableStream<T>;
export type Step<T> = { done: true } | { done?: false | undefined; value: T };

/** A source that is being read. */
export interface Reading<T> {
  next(): Step<T> | Promise<Step<T>>;
  stop(reason: unknown): Promise<void>;
}

/**
 * Checks `source`, and returns a function that starts to read it. The iterators of web and Node
 * streams put `return` off until a waiting `next` has settled, so those are stopped directly.
 */
export function openerOf<T>(source: Source<T>): () => Reading<T> {
  const shape: Partial<AsyncIterable<T> & Iterable<T>> & Record<string, unknown> = Object(source);
  if (typeof shape.getReader === 'function') {
    return () => {
      const reader = (source as ReadableStream<T>).getReader();
      return { next: () => reader.read(), stop: (reason) => reader.cancel(reason) };
    };
  }
  const iterate: (() => AsyncIterator<T> | Iterator<T>) | undefined =
    shape[Symbol.asyncIterator] ?? shape[Symbol.iterator];
  if (typeof iterate !== 'function') {
    throw new TypeError(`source must be an iterable or a stream, not ${show(source)}`);
  }
  return () => {
    const iterator = iterate.call(source);
    return {
      next: () => iterator.next(),
      async stop() {
        if (typeof shape.pipe === 'function' && typeof shape.destroy === 'function')
          shape.destroy();
        await iterator.return?.();
      },
    };
  };
}
