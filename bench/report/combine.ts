import { readFileSync } from 'node:fs';
import type { CaseResult, CheckResult, Results } from '../types.js';
import { isCost, leadOf, middle } from './figures.js';

function groupBy<T>(items: T[], keyOf: (item: T) => string): T[][] {
  const keys = new Set(items.map(keyOf));
  return [...keys].map((key) => items.filter((item) => keyOf(item) === key));
}

function readRun(file: string): Results {
  const text = readFileSync(file, 'utf8');
  try {
    const run: Results = JSON.parse(text);
    if (typeof run.node === 'string' && Array.isArray(run.cases) && Array.isArray(run.checks))
      return run;
  } catch {
    // Whatever is wrong with it, the remedy is the same.
  }
  throw new Error(`${file} is not what npm run bench -- --json writes`);
}

/** Reads saved runs, and gives one result for each version of Node, oldest first. */
export function readRuns(files: string[]): Results[] {
  const runs = files.map(readRun);
  if (runs.some(({ machine }) => machine !== runs[0].machine)) {
    throw new Error('these runs are from different machines');
  }
  const byTitle = <T extends { title: string }>(items: T[]) => groupBy(items, ({ title }) => title);
  return groupBy(runs, ({ node }) => node)
    .map((same) => ({
      ...same[0],
      quick: same.some(({ quick }) => quick),
      cases: byTitle(same.flatMap(({ cases }) => cases)).map(medianCase),
      checks: byTitle(same.flatMap(({ checks }) => checks)).map(medianCheck),
    }))
    .sort((a, b) => a.node.localeCompare(b.node, 'en', { numeric: true }));
}

/** The run with the median ratio; of two, the worse for ringway. A failure of ringway's is kept. */
function medianCase(entries: CaseResult[]): CaseResult {
  const failure = entries.find(({ contenders }) =>
    contenders.some(({ part, failed }) => part === 'ours' && failed),
  );
  const compared = entries.filter((entry) => leadOf(entry) !== undefined);
  if (failure || compared.length < 2) return failure ?? compared[0] ?? entries[0];
  const leads = compared.flatMap((entry) => leadOf(entry) ?? []);
  const sign = isCost(entries[0].targets[0]?.metric ?? 'speed') ? -1 : 1;
  return {
    ...middle(compared, (entry) => sign * Number(leadOf(entry))),
    range: [Math.min(...leads), Math.max(...leads)],
  };
}

const medianCheck = (checks: CheckResult[]) =>
  checks.find(({ failed }) => failed) ?? middle(checks, ({ value }) => -Number(value));
