import { AbortError, TimeoutError, type WaitOptions } from '../index.js';
import { checkType, quote } from './check.js';
import { checkSignal, onAbort } from './signal.js';

/** `setTimeout` fires at once beyond this delay. */
const enum Delay {
  Longest = 0x7fffffff,
}

/**
 * Calls `end` with the error that a channel would give when `options` end a wait. Throws if they are
 * bad or already aborted. Returns how to call it off.
 */
export function limit(options: WaitOptions, end: (error: Error) => void): () => void {
  checkType('options', options, 'object');
  const { signal, timeout = Infinity } = options;
  if (typeof timeout !== 'number' || !(timeout >= 0)) {
    throw new RangeError(`timeout must be 0 or more milliseconds, not ${quote(timeout)}`);
  }
  checkSignal(signal);
  const aborted = () => new AbortError('The call was aborted', { cause: signal?.reason });
  if (signal?.aborted) throw aborted();
  const release = onAbort(signal, () => end(aborted()));
  let timer: ReturnType<typeof setTimeout> | undefined;
  const wait = (ms: number) => {
    const expire = () => end(new TimeoutError(`The call timed out after ${timeout} ms`));
    const next = ms > Delay.Longest ? () => wait(ms - Delay.Longest) : expire;
    timer = setTimeout(next, Math.min(ms, Delay.Longest));
  };
  if (timeout !== Infinity) wait(timeout);
  return () => {
    release();
    clearTimeout(timer);
  };
}
