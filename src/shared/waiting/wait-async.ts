import { defer } from '../../core/stack.js';
import { MAX_DELAY_MS } from '../../core/timer.js';
import type { Gate } from './gate.js';

// The real timers, taken before a test can replace them.
const [startTimeout, startInterval, stopInterval] = [setTimeout, setInterval, clearInterval];

/** The longest between two looks at a gate, where there is no `Atomics.waitAsync`. */
const MAX_LOOK_MS = 16;

/**
 * Calls `wake` once `gate` has moved on from `seen`, or has been notified while not `isWanted`.
 * Returns false, and does nothing, if it has moved on already.
 */
export function waitAsync(
  { words, offset }: Gate,
  seen: number,
  wake: () => void,
  isWanted: () => boolean,
): boolean {
  if (Atomics.waitAsync !== undefined) {
    const { async, value } = Atomics.waitAsync(words, offset, seen);
    if (async) value.then(wake);
    return async;
  }
  if (Atomics.load(words, offset) !== seen) return false;
  lookUntil(() => Atomics.load(words, offset) !== seen || !isWanted(), wake, 0);
  return true;
}

function lookUntil(isOver: () => boolean, wake: () => void, waited: number): void {
  const ms = Math.min(waited >> 2, MAX_LOOK_MS);
  startTimeout(() => (isOver() ? wake() : lookUntil(isOver, wake, waited + ms + 1)), ms);
}

// `Atomics.waitAsync` keeps no runtime alive, so one timer, which does nothing, stands in for it.
const sleepers = /* @__PURE__ */ new Set<object>();
let timer: ReturnType<typeof setInterval> | undefined;

export function keepAlive(sleeper: object): void {
  timer ??= startInterval(() => {}, MAX_DELAY_MS);
  timer.ref?.();
  sleepers.add(sleeper);
}

export function letExit(sleeper: object): void {
  // On an empty stack: Node loses count of a timer if it overflows while letting go of it.
  if (sleepers.has(sleeper)) defer(rest);
  sleepers.delete(sleeper);
}

function rest(): void {
  if (sleepers.size > 0 || timer === undefined) return;
  // Making a timer for each sleep would cost as much as the rest of it.
  if (timer.unref !== undefined) timer.unref();
  else {
    stopInterval(timer);
    timer = undefined;
  }
}
