// `performance` is a getter on the global object, too slow to look up for each trip.
import { performance } from 'node:perf_hooks';

/** Times each of `count` round trips with one reading of the clock. */
export class Stopwatch {
  readonly #readings: Float64Array;
  #next = 0;

  constructor(count: number) {
    this.#readings = new Float64Array(count + 1).fill(0);
    this.lap();
  }

  lap() {
    this.#readings[this.#next++] = performance.now();
  }

  /** The milliseconds from each reading to the next. */
  laps() {
    const readings = this.#readings;
    const laps = new Float64Array(readings.length - 1);
    for (let i = 0; i < laps.length; i++) laps[i] = readings[i + 1] - readings[i];
    return laps;
  }
}

export const percentile = (sorted: ArrayLike<number>, p: number) =>
  sorted[Math.floor(((sorted.length - 1) * p) / 100)];

/** What a lap takes with nothing in it. The least of several medians, so it is never overstated. */
export function clockCost() {
  let least = Infinity;
  for (let attempt = 0; attempt < 20; attempt++) {
    const stopwatch = new Stopwatch(20_000);
    for (let i = 0; i < 20_000; i++) stopwatch.lap();
    least = Math.min(least, percentile(stopwatch.laps().sort(), 50));
  }
  return least;
}
