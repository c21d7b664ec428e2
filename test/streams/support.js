import { setImmediate as turn } from 'node:timers/promises';

export { turn };

/** Waits until `isReached()`, and then a turn more, in which an overshoot would show. */
export async function until(isReached) {
  while (!isReached()) await turn();
  await turn();
}

/** The error that `promise` rejects with. */
export function failure(promise) {
  return promise.then(
    () => Promise.reject(new Error('Expected a rejection')),
    (error) => error,
  );
}

/** What `source` yields, and the error that ends it, if any. */
export async function collect(source) {
  const values = [];
  try {
    for await (const value of source) values.push(value);
  } catch (error) {
    return { values, error };
  }
  return { values };
}
