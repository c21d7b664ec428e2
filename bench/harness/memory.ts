// The memory probes. Each gives one `value`.
import { EMPTY, mpmc, mpsc, oneshot, spmc, spsc, topic, watch } from 'ringway';
import type { ContenderJob, Figures, Options } from '../types.js';
import { weighed } from './allocation.js';
import { start } from './contender.js';
import { times } from './threads.js';

const MILLION = 1_024_000;

/** Heap bytes allocated per message, in all threads together, once the code is warm. */
export async function allocation({ contender }: ContenderJob): Promise<Figures> {
  const options: Options = { ...contender.options, payload: 'integer', weigh: true };
  const { round, check } = await start({ ...contender, options });
  const weighedRound = weighed(round);
  for (let i = 0; i < 10; i++) await weighedRound(MILLION / 4);
  const tally = await weighedRound(4 * MILLION);
  check(4 * MILLION, tally);
  return { value: Number(tally.allocated) / tally.count };
}

/** How many MiB resident memory grows after the first tenth of a long stream. */
export async function residentGrowth({ contender, quick, all }: ContenderJob): Promise<Figures> {
  const millions = quick ? 10 : all ? 100 : 30;
  const { round, check } = await start(contender);
  const resident: number[] = [];
  for (let i = 0; i < millions; i++) {
    check(MILLION, await round(MILLION));
    resident.push(process.memoryUsage.rss() / 2 ** 20);
  }
  const later = resident.slice(millions / 10 - 1);
  return { value: Math.max(...later) - later[0] };
}

/** The bytes held by an idle local channel with both its handles, for the costliest kind. */
export function idleChannel(): Figures {
  const kinds: (() => unknown)[] = [
    ...[spsc, mpsc, mpmc, spmc, topic].map((topology) => () => topology.bounded(1024)),
    () => mpsc.unbounded(),
    () => mpmc.unbounded(),
    () => oneshot.channel(),
    () => watch.channel(0),
  ];
  const kept: unknown[][] = [];
  const costs = kinds.map((make) => {
    const before = liveBytes();
    kept.push(times(10_000, make));
    return (liveBytes() - before) / kept[kept.length - 1].length;
  });
  return { value: Math.max(...costs) };
}

/** The percentage of a burst's memory that an unbounded channel still holds once it is drained. */
export function afterBurst(): Figures {
  const [tx, rx] = mpsc.unbounded();
  const before = liveBytes();
  for (let i = 0; i < 4 * MILLION; i++) tx.trySend(i);
  const peak = liveBytes() - before;
  while (rx.tryRecv() !== EMPTY);
  const held = liveBytes() - before;
  // Used after the reading, so that the channel cannot have been collected.
  tx.close();
  return { value: (100 * Math.max(held, 0)) / peak };
}

function liveBytes() {
  globalThis.gc?.();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}
