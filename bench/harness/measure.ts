import { middle } from '../report/figures.js';
import type { Case, CaseResult, Check, CheckResult, Figures } from '../types.js';
import { launch } from './launch.js';

export interface Settings {
  quick: boolean;
  all: boolean;
  /** A cold case takes no further starts if they would make it last longer than this. */
  coldSeconds: number;
  /** Flags for each measured process. */
  node: string[];
}

/** A process starts cold only once, so a cold case takes this many for each contender. */
const COLD_STARTS = 3;

export async function measureCase(
  entry: Case,
  { quick, coldSeconds, node }: Settings,
): Promise<CaseResult> {
  const { probe, contenders, extra: _, ...heading } = entry;
  const jobs = contenders.map((contender) => ({ probe, contender, quick }));
  const runs: Figures[][] = [];
  const repeats = probe === 'cold' && !quick ? COLD_STARTS : 1;
  const began = performance.now();
  const secondsWithOneMore = () => ((performance.now() - began) / 1000) * (1 + 1 / runs.length);
  do runs.push(await launch(jobs, node));
  while (runs.length < repeats && secondsWithOneMore() <= coldSeconds);
  return {
    ...heading,
    contenders: contenders.map(({ name, part, options }, i) => ({
      name,
      part,
      options,
      ...medianOf(runs.map((run) => run[i])),
    })),
  };
}

/** Each figure's median over several processes. The spread is half the range of their rates. */
function medianOf(runs: Figures[]): Figures {
  const unfinished = runs.find(({ failed, skipped }) => failed ?? skipped);
  if (unfinished || runs.length === 1) return unfinished ?? runs[0];
  const median = (key: 'rate' | 'firstRate' | 'cpu' | 'memory') =>
    middle(runs, (run) => run[key] ?? 0)[key];
  const rates = runs.map(({ rate }) => Number(rate));
  return {
    rate: median('rate'),
    firstRate: median('firstRate'),
    cpu: median('cpu'),
    memory: median('memory'),
    spread: (Math.max(...rates) - Math.min(...rates)) / 2 / Number(median('rate')),
  };
}

export async function measureCheck(
  check: Check,
  { quick, all, node }: Settings,
): Promise<CheckResult> {
  const { jobs, value, ...heading } = check;
  const parts = await launch(
    jobs.map((job) => ({ quick, all, ...job })),
    node,
  );
  const failure = parts.find(({ failed }) => failed);
  return { ...heading, ...(failure ?? { value: value ? value(parts) : parts[0].value }) };
}
