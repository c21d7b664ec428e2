import { AbortError, TimeoutError, type WaitOptions } from '../index.js';
import { checkType, quote } from './check.js';
import { checkSignal, onAbort } from './signal.js';

const enum Delay {
  /** `setTimeout` fires at once beyond this. */
  Longest = 0x7fffffff,
  /** A timer that is earlier than this is a fake one. */
  MostEarly = 3,
}

// Taken before a test can replace them. A real timer counts whole milliseconds, and can be early.
const realTimeout = setTimeout;
const now = /* @__PURE__ */ performance.now.bind(performance);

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
  const isReal = setTimeout === realTimeout;
  const due = timeout === Infinity ? timeout : now() + timeout;
  const wait = (ms: number) => {
    const next = () => {
      const early = isReal ? due - now() : 0;
      const left = Math.max(ms - Delay.Longest, early < Delay.MostEarly ? early : 0);
      if (left > 0) wait(Math.ceil(left));
      else end(new TimeoutError(`The call timed out after ${timeout} ms`));
    };
    timer = (isReal ? realTimeout : setTimeout)(next, Math.min(ms, Delay.Longest));
  };
  if (timeout !== Infinity) wait(timeout);
  return () => {
    release();
    clearTimeout(timer);
  };
}
