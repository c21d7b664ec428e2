import { execFile } from 'node:child_process';
import { getEventListeners, once } from 'node:events';
import { promisify } from 'node:util';

/** A promise with its `open` and `fail`. */
export function gate() {
  const made = {};
  made.promise = new Promise((open, fail) => Object.assign(made, { open, fail }));
  return made;
}

export const aborted = (signal) => (signal.aborted ? Promise.resolve() : once(signal, 'abort'));

/** Lets the event loop go round once. */
export const turn = () => new Promise((resolve) => setImmediate(resolve));

export async function until(condition) {
  while (!condition()) await turn();
}

export const listenersOf = (signal) => getEventListeners(signal, 'abort').length;

/** The error with which `promise` rejects. */
export const failureOf = (promise) =>
  promise.then(
    (value) => Promise.reject(new Error(`It resolved with ${value}`)),
    (error) => error,
  );

/** An `onError` option that keeps what it gets in `seen`. `first` resolves with the first error. */
export function errorLog() {
  const seen = [];
  const { promise: first, open } = gate();
  const onError = (error, name) => {
    seen.push({ error, name });
    open(error);
  };
  return { seen, first, onError };
}

/** Runs Node with `args`, which must exit by itself, and gives its output. */
export const node = (...args) => promisify(execFile)(process.execPath, args, { timeout: 30_000 });

export const script = (source, ...flags) => node(...flags, '--input-type=module', '-e', source);

export const ODD_NAMES = ['__proto__', 'constructor', 'toString', 'hasOwnProperty', '', '"`);\n'];
