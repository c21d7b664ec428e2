import { mkdirSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { dirname, join } from 'node:path';
import { parseArgs } from 'node:util';
import { checks } from './cases/checks.js';
import { cases } from './cases/index.js';
import { measureCase, measureCheck, type Settings } from './harness/measure.js';
import { charts } from './report/charts.js';
import { readRuns } from './report/combine.js';
import { consoleReport } from './report/console.js';
import type { Case, Check, Results } from './types.js';

const USAGE = `Usage: npm run bench -- [FILTER...] [OPTION...]

A filter is a case number (4), a range (1-9), a section (documents, pool, memory)
or words of a title (webhooks, "round trip").

  --only NAME    run only the contenders whose name contains NAME
  --all          add the lesser peers, the sweeps of payload size and thread count,
                 and a longer check of resident memory
  --quick        short rounds and one cold start, for trying things out
  --node=FLAG    pass FLAG to each measured process, as in --node=--cpu-prof
  --json FILE    write the results as JSON
  --charts DIR   write the SVG charts
  --from FILE    report on the JSON of an earlier run, and measure nothing;
                 given several times, report each case's median run`;

const OPTIONS = {
  only: { type: 'string', default: '' },
  all: { type: 'boolean', default: false },
  quick: { type: 'boolean', default: false },
  node: { type: 'string', multiple: true },
  json: { type: 'string' },
  charts: { type: 'string' },
  from: { type: 'string', multiple: true },
  help: { type: 'boolean', short: 'h' },
} as const;

/** Keeps a run with no arguments under five minutes on a slow machine. */
const DEFAULT_COLD_SECONDS = 5;

interface Chosen {
  cases: Case[];
  checks: Check[];
}

const contains = (text: string, part: string) => text.toLowerCase().includes(part.toLowerCase());

function matches(filter: string, entry: Case | Check): boolean {
  const [, first, last = first] = filter.match(/^(\d+)(?:-(\d+))?$/) ?? [];
  if ('jobs' in entry) return !first && contains(`memory: ${entry.title}`, filter);
  if (!first) return filter === entry.section || contains(entry.title, filter);
  return [entry, ...entry.targets].some(
    ({ number }) => number !== undefined && number >= Number(first) && number <= Number(last),
  );
}

function choose(filters: string[], only: string, all: boolean): Chosen {
  const unknown = filters.find(
    (filter) => ![...cases, ...checks].some((entry) => matches(filter, entry)),
  );
  if (unknown) throw new Error(`no case matches "${unknown}"`);

  const wanted = (entry: Case | Check) =>
    filters.length > 0
      ? filters.some((filter) => matches(filter, entry))
      : all || !('extra' in entry && entry.extra);
  const chosen = {
    cases: cases
      .filter(wanted)
      .map((entry) => ({
        ...entry,
        contenders: entry.contenders.filter(({ name, extra }) =>
          only ? contains(name, only) : all || !extra,
        ),
      }))
      .filter((entry) => entry.contenders.length > 0),
    checks: checks.filter((check) => wanted(check) && contains('ringway', only)),
  };
  if (chosen.cases.length + chosen.checks.length > 0) return chosen;
  throw new Error(`no contender in these cases matches "${only}"`);
}

async function measure({ cases, checks }: Chosen, settings: Settings): Promise<Results> {
  let step = 0;
  const announce = (title: string) =>
    progress(
      `[${++step}/${cases.length + checks.length}, ${Math.round(process.uptime())} s] ${title}`,
    );
  const results: Results = {
    node: process.versions.node,
    machine: `${process.platform} ${process.arch}, ${cpus()[0]?.model.trim()}, ${availableParallelism()} CPUs`,
    quick: settings.quick,
    cases: [],
    checks: [],
  };
  for (const entry of cases) {
    announce(entry.title);
    results.cases.push(await measureCase(entry, settings));
  }
  for (const check of checks) {
    announce(check.title);
    results.checks.push(await measureCheck(check, settings));
  }
  progress('');
  return results;
}

function progress(text: string) {
  const { stderr } = process;
  if (stderr.isTTY) stderr.write(`\r\x1b[K${text.slice(0, (stderr.columns || 80) - 1)}`);
  else if (text) console.error(text);
}

function write(file: string, text: string) {
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, text);
}

/** A peer's failure is shown, but only ringway's fails the run. */
function hasFailed({ cases, checks }: Results): boolean {
  const ours = cases.flatMap(({ contenders }) => contenders.filter(({ part }) => part === 'ours'));
  return [...ours, ...checks].some(({ failed }) => failed !== undefined);
}

async function main() {
  const { values, positionals } = parseArgs({ options: OPTIONS, allowPositionals: true });
  if (values.help) return console.log(USAGE);
  const { only, all, quick, node = [], from } = values;
  const filters = positionals.flatMap((filter) =>
    /^[\d,-]+$/.test(filter) ? filter.split(',') : filter,
  );
  const coldSeconds = all || filters.length > 0 ? Infinity : DEFAULT_COLD_SECONDS;
  const byNode = from
    ? readRuns(from)
    : [await measure(choose(filters, only, all), { quick, all, coldSeconds, node })];

  console.log(byNode.map(consoleReport).join('\n\n'));
  const [results] = byNode;
  if (values.json) write(values.json, `${JSON.stringify(results, null, 2)}\n`);
  if (values.charts) {
    for (const [name, svg] of charts(results)) write(join(values.charts, name), svg);
  }
  if (byNode.some(hasFailed)) process.exitCode = 1;
}

try {
  await main();
} catch (error) {
  console.error(`bench: ${error instanceof Error ? error.message : error}`);
  process.exitCode = 2;
}
