import { MAX_DELAY_MS } from '../../core/timer.js';

// `Atomics.waitAsync` keeps no runtime alive, so one timer, which does nothing, stands in for all
// the sleeping lines of a thread. It uses the real timers, taken before a test can replace them.
const start = setInterval;
const stop = clearInterval;

let holders = 0;
let timer: ReturnType<typeof setInterval> | undefined;

export function keepAlive(): void {
  if (holders++ === 0) timer = start(() => {}, MAX_DELAY_MS);
}

export function letExit(): void {
  if (--holders === 0) stop(timer);
}
