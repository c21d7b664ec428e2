import { onAbort } from '../bus/signal.js';

/** How many microtasks may pass between two steps of a loop that is still going. */
export const LULL_TICKS = 8;

/** The pauses that the client makes between the tries of a publish. */
const BACKOFF_MS = [0, 250, 250, 500, 500, 3000, 5000];

/** Resolves once `progress` has stopped changing, without a turn of the event loop. */
export async function lull(progress: () => number): Promise<void> {
  for (let seen = Number.NaN; seen !== progress(); ) {
    seen = progress();
    for (let tick = 0; tick < LULL_TICKS; tick++) await undefined;
  }
}

/** How long to wait after this many failures. It varies, so that clients do not return together. */
export function backoff(failures: number): number {
  return BACKOFF_MS[Math.min(failures, BACKOFF_MS.length) - 1] * (0.5 + Math.random());
}

/** Resolves after `ms`, or sooner if `signal` is aborted. */
export async function pause(ms: number, signal: AbortSignal): Promise<void> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  await unlessAborted(new Promise((resolve) => (timer = setTimeout(resolve, ms))), signal);
  clearTimeout(timer);
}

/** Settles as `work` does, or with `undefined` as soon as `signal` is aborted. */
export function unlessAborted<T>(work: Promise<T>, signal: AbortSignal): Promise<T | undefined> {
  return new Promise((resolve, reject) => {
    const release = onAbort(signal, () => resolve(undefined));
    work.then(resolve, reject).then(release);
  });
}
