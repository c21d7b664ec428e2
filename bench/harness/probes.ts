// The three ways to time a contender. Each runs in a process of its own.
import { once } from 'node:events';
import { Bench } from 'tinybench';
import type { ContenderJob, Figures, Tally } from '../types.js';
import { type Started, start } from './contender.js';
import { clockCost, percentile } from './stopwatch.js';

// Each thread compiles its own code, on cores that the busy threads have taken. So the warm-up lasts
// until the rounds have not become faster for `steadyMs`.
const WARM = { roundMs: 40, steadyMs: 600, mostMs: 3000, iterations: 11 };
const WARM_QUICK = { roundMs: 10, steadyMs: 200, mostMs: 600, iterations: 5 };
const GAIN = 1.1;
const PACED = { rounds: 4, seconds: 0.5 };
const PACED_QUICK = { rounds: 2, seconds: 0.3 };
const PERCENTILES = [50, 75, 90, 99, 99.9];

/** Warms the contender up, and then times short rounds in turn with the others. */
export async function warm({ contender, quick }: ContenderJob): Promise<Figures> {
  const settings = quick ? WARM_QUICK : WARM;
  const started = await start(contender);
  const { round, check } = started;
  const count = await warmUp(started, contender.options.smallestRound ?? 16, settings);

  const tallies: Tally[] = [];
  const bench = new Bench({
    time: 0,
    iterations: settings.iterations,
    warmup: false,
    throws: true,
  });
  const play = async () => tallies.push(await round(count));
  bench.add('round', play, { beforeEach: nextTurn });
  const cpuBefore = cpuTime();
  const [{ result }] = await bench.run();
  const cpu = (cpuTime() - cpuBefore) / (count * tallies.length);
  for (const tally of tallies) check(count, tally);

  if (tallies[0].times) return { cpu, ...latencyOf(tallies, clockCost()) };
  if (result.state !== 'completed') throw new Error(`the rounds ended as ${result.state}`);
  const { p50, mad } = result.latency;
  return { cpu, rate: (count / p50) * 1000, spread: mad / p50 };
}

/** Times `count` messages from the very first, so that the warming up is part of the figure. */
export async function cold({ contender }: ContenderJob): Promise<Figures> {
  const { count, first = 0 } = contender.options;
  if (count === undefined) throw new Error('a cold case needs the option count');
  const { round, check } = await start(contender);
  // What the setting up left behind is not the contender's to collect.
  globalThis.gc?.();

  const cpuBefore = cpuTime();
  const began = performance.now();
  const opening = first > 0 ? await round(first) : undefined;
  const firstMs = performance.now() - began;
  const rest = await round(count - first);
  const ms = performance.now() - began;
  const cpu = (cpuTime() - cpuBefore) / count;

  if (opening) check(first, opening);
  check(count - first, rest);
  const firstRate = opening && (first / firstMs) * 1000;
  return { rate: (count / ms) * 1000, firstRate, cpu, memory: rest.memory };
}

/** Sends `pace` messages a second from the very first, in rounds that take turns with the others. */
export async function paced({ contender, quick }: ContenderJob): Promise<Figures> {
  const { pace, form } = contender.options;
  if (pace === undefined) throw new Error('a paced case needs the option pace');
  const { rounds, seconds } = quick ? PACED_QUICK : PACED;
  const count = Math.round(pace * seconds);
  const { round, check } = await start(contender);

  const tallies: Tally[] = [];
  let cpu = 0;
  for (let i = 0; i < rounds; i++) {
    await nextTurn();
    const cpuBefore = cpuTime();
    tallies.push(await round(count));
    cpu += (cpuTime() - cpuBefore) / (count * rounds);
  }
  for (const tally of tallies) check(count, tally);

  // A blocked thread never returns to its event loop.
  const loop =
    form === 'blocking' ? undefined : tallies.reduce((sum, { loop = 0 }) => sum + loop, 0) / rounds;
  return { cpu, loop, ...latencyOf(tallies, 0) };
}

/** Doubles the round until starting one costs next to nothing, and returns a size of `roundMs`. */
async function warmUp(
  { round, check }: Started,
  smallest: number,
  { roundMs, steadyMs, mostMs }: typeof WARM,
) {
  let count = smallest;
  let spent = 0;
  let best = { rate: 0, at: 0 };
  let long: number[] = [];
  // One long round may be only cold code or a busy machine, so it takes three in a row.
  while (long.length < 3 || spent < Math.min(best.at + steadyMs, mostMs)) {
    const began = performance.now();
    const tally = await round(count);
    const elapsed = performance.now() - began;
    check(count, tally);
    spent += elapsed;
    if (count / elapsed > GAIN * best.rate) best = { rate: count / elapsed, at: spent };
    long = elapsed < roundMs ? [] : [...long, elapsed];
    if (long.length === 0) count *= 2;
  }
  return Math.ceil((count * roundMs) / Math.min(...long) / smallest) * smallest;
}

/** Lets the case's other contenders play a round: see `launch`. */
async function nextTurn(): Promise<void> {
  process.send?.('waiting');
  await once(process, 'message');
}

/** The microseconds that all the process's threads have run for. */
function cpuTime(): number {
  const { user, system } = process.cpuUsage();
  return user + system;
}

/** The percentiles of the rounds' times, each less the milliseconds of `overhead`. */
function latencyOf(tallies: Tally[], overhead: number): Figures {
  const rounds = tallies.flatMap(({ times }) => (times ? [times.sort()] : []));
  const count = rounds[0].length;
  const all = new Float64Array(rounds.length * count);
  for (const [i, times] of rounds.entries()) all.set(times, i * count);
  all.sort();

  const at = (times: Float64Array, p: number) => (percentile(times, p) - overhead) * 1000;
  const latency = Object.fromEntries(PERCENTILES.map((p) => [p, at(all, p)]));
  const deviations = Float64Array.from(rounds, (times) => Math.abs(at(times, 50) - latency[50]));
  return { latency, spread: percentile(deviations.sort(), 50) / latency[50] };
}
