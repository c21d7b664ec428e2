import { abortError } from './options.js';

interface Abortable {
  cancel(error: unknown): void;
}

// One listener per signal serves all its waits. A listener each would make Node warn from the
// eleventh on, and make every new wait search through the others.
const waitsBySignal = /* @__PURE__ */ new WeakMap<AbortSignal, Set<Abortable>>();

function onAbort(this: AbortSignal): void {
  for (const wait of waitsBySignal.get(this) ?? []) wait.cancel(abortError(this));
}

/** Cancels `wait` when `signal` is aborted, until `unwatchAbort`. */
export function watchAbort(signal: AbortSignal, wait: Abortable): void {
  let waits = waitsBySignal.get(signal);
  if (waits === undefined) {
    waits = new Set();
    waitsBySignal.set(signal, waits);
  }
  if (waits.size === 0) signal.addEventListener('abort', onAbort);
  waits.add(wait);
}

export function unwatchAbort(signal: AbortSignal, wait: Abortable): void {
  const waits = waitsBySignal.get(signal);
  if (waits?.delete(wait) && waits.size === 0) signal.removeEventListener('abort', onAbort);
}
