// A stream at an even pace. The payload does the pacing and the timing, so that any contender's
// loops can carry it unchanged.
import { performance } from 'node:perf_hooks';
import type { Part } from './threads.js';

const NEVER_SET = new Int32Array(new SharedArrayBuffer(4));

/** Milliseconds on a clock that all threads share. */
function now(): number {
  const [seconds, nanoseconds] = process.hrtime();
  return seconds * 1e3 + nanoseconds / 1e6;
}

let began = 0;
let delays: number[] = [];

/** Sleeps until the round's message `i` is due, and gives the time. No timer is fine enough. */
export function whenDue(i: number, pace: number): number {
  const early = began + ((i + 1) * 1000) / pace - now();
  if (early > 0) Atomics.wait(NEVER_SET, 0, 0, early);
  return now();
}

export function noteArrival(sentAt: number): void {
  delays.push(now() - sentAt);
}

/** Wraps a thread's part so that a receiver reports its delays, and how busy its event loop was. */
export function paced(part: Part): Part {
  return async (count) => {
    began = now();
    const before = performance.eventLoopUtilization();
    const tally = await part(count);
    if (!tally) return undefined;
    const times = Float64Array.from(delays);
    delays = [];
    return { ...tally, times, loop: performance.eventLoopUtilization(before).utilization };
  };
}
