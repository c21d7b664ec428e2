import { Bench } from 'tinybench';
import { start } from './contender.js';
import { clockCost, percentile } from './stopwatch.js';

// The warm-up is long because the compiler has to share the cores with the busy threads.
const FULL = { roundMs: 40, warmupTime: 700, time: 1000, iterations: 9 };
const QUICK = { roundMs: 10, warmupTime: 250, time: 100, iterations: 3 };
const PERCENTILES = [50, 75, 90, 99, 99.9];

/** Times a contender. Gives `rate` in messages a second, or `latency` in µs by percentile. */
export async function speed({ contender, quick }) {
  const { roundMs, ...budget } = quick ? QUICK : FULL;
  const { round, check } = await start(contender);
  const rounds = [];
  let count = contender.options.smallestRound ?? 16;
  let tally;
  let began;

  const bench = new Bench({ ...budget, warmupIterations: 16, throws: true });
  bench.add(
    'round',
    async () => {
      tally = await round(count);
    },
    {
      beforeEach() {
        began = performance.now();
      },
      afterEach(phase) {
        const elapsed = performance.now() - began;
        check(count, tally);
        // Rounds grow during the warm-up, until starting one costs next to nothing.
        if (phase === 'run') rounds.push(tally);
        else if (elapsed < roundMs) count *= 2;
      },
    },
  );
  const [{ result }] = await bench.run();

  if (tally.trips) return latencyOf(rounds.map(({ trips }) => trips.sort()));
  const { p50, mad } = result.latency;
  return { rate: (count / p50) * 1000, spread: mad / p50, rounds: rounds.length, count };
}

function latencyOf(rounds) {
  const count = rounds[0].length;
  const all = new Float64Array(rounds.length * count);
  for (const [i, trips] of rounds.entries()) all.set(trips, i * count);
  all.sort();

  const clock = clockCost();
  const at = (trips, p) => (percentile(trips, p) - clock) * 1000;
  const latency = Object.fromEntries(PERCENTILES.map((p) => [p, at(all, p)]));
  const deviations = Float64Array.from(rounds, (trips) => Math.abs(at(trips, 50) - latency[50]));
  const spread = percentile(deviations.sort(), 50) / latency[50];
  return { latency, spread, rounds: rounds.length, count, clockNs: clock * 1e6 };
}
