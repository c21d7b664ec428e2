import { once } from 'node:events';
import { Bench } from 'tinybench';
import { start } from './contender.js';
import { clockCost, percentile } from './stopwatch.js';

// The warm-up is long because the compiler has to share the cores with the busy threads.
const FULL = { roundMs: 40, warmupMs: 700, iterations: 15 };
const QUICK = { roundMs: 10, warmupMs: 250, iterations: 5 };
const PERCENTILES = [50, 75, 90, 99, 99.9];

/** Times a contender. Gives `rate` in messages a second, or `latency` in µs by percentile. */
export async function speed({ contender, quick }) {
  const settings = quick ? QUICK : FULL;
  const { round, check } = await start(contender);
  const count = await warmUp(round, check, contender.options.smallestRound ?? 16, settings);

  const rounds = [];
  const bench = new Bench({
    time: 0,
    iterations: settings.iterations,
    warmup: false,
    throws: true,
  });
  const play = async () => rounds.push(await round(count));
  bench.add('round', play, { beforeEach: nextTurn });
  const [{ result }] = await bench.run();
  for (const tally of rounds) check(count, tally);

  if (rounds[0].trips) return latencyOf(rounds.map(({ trips }) => trips.sort()));
  const { p50, mad } = result.latency;
  return { rate: (count / p50) * 1000, spread: mad / p50, rounds: rounds.length, count };
}

/** Doubles the round until starting one costs next to nothing, and returns its size. */
async function warmUp(round, check, smallest, { roundMs, warmupMs }) {
  let count = smallest;
  let spent = 0;
  // One long round may be only cold code or a busy machine, so it takes three in a row.
  for (let longRounds = 0; longRounds < 3 || spent < warmupMs; ) {
    const began = performance.now();
    const tally = await round(count);
    const elapsed = performance.now() - began;
    check(count, tally);
    spent += elapsed;
    longRounds = elapsed < roundMs ? 0 : longRounds + 1;
    if (longRounds === 0) count *= 2;
  }
  return count;
}

/** Lets the case's other contenders play a round: see `launch`. */
function nextTurn() {
  process.send('waiting');
  return once(process, 'message');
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
