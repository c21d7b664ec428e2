import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { dirname, join } from 'node:path';
import { parseArgs } from 'node:util';
import { cases, memoryChecks } from './cases.js';
import { launch } from './harness/launch.js';
import { charts } from './report/charts.js';
import { combine } from './report/combine.js';
import { tables } from './report/tables.js';

const USAGE = `Usage: npm run bench -- [FILTER...] [OPTION...]

A filter is a case number (4), a range (1-9) or words of a title ("round trip", memory).

  --only NAME    run only the contenders whose name contains NAME
  --quick        short rounds, for trying things out
  --node=FLAG    pass FLAG to each measured process, as in --node=--cpu-prof
  --json FILE    write the results as JSON
  --charts DIR   write the SVG charts
  --markdown     print the tables as Markdown
  --from FILE    report on the JSON of an earlier run, and measure nothing;
                 given several times, report each case's median run`;

const OPTIONS = {
  only: { type: 'string', default: '' },
  quick: { type: 'boolean', default: false },
  node: { type: 'string', multiple: true, default: [] },
  json: { type: 'string' },
  charts: { type: 'string' },
  markdown: { type: 'boolean' },
  from: { type: 'string', multiple: true },
  help: { type: 'boolean', short: 'h' },
};

const contains = (text, part) => text.toLowerCase().includes(part.toLowerCase());

function matches(filter, { number, title }) {
  const [, first, last = first] = filter.match(/^(\d+)(?:-(\d+))?$/) ?? [];
  return first ? number >= Number(first) && number <= Number(last) : contains(title, filter);
}

function choose(filters, { only, quick }) {
  const checks = memoryChecks(quick);
  const named = (check) => ({ title: `memory: ${check.title}` });
  const everything = [...cases, ...checks.map(named)];
  const unknown = filters.find((filter) => !everything.some((entry) => matches(filter, entry)));
  if (unknown) throw new Error(`no case matches "${unknown}"`);

  const wanted = (entry) => !filters.length || filters.some((filter) => matches(filter, entry));
  const chosen = {
    cases: cases
      .filter(wanted)
      .map((entry) => ({
        ...entry,
        contenders: entry.contenders.filter(({ name }) => contains(name, only)),
      }))
      .filter((entry) => entry.contenders.length > 0),
    checks: checks.filter((check) => wanted(named(check)) && contains('ringway', only)),
  };
  if (chosen.cases.length + chosen.checks.length > 0) return chosen;
  throw new Error(`no contender in these cases matches "${only}"`);
}

async function measure({ cases, checks }, { quick, node }) {
  let step = 0;

  function run(label, jobs) {
    progress(`[${++step}/${cases.length + checks.length}] ${label}`);
    return launch(
      jobs.map((job) => ({ ...job, quick })),
      node,
    );
  }

  const machine = `${cpus()[0]?.model.trim()}, ${availableParallelism()} CPUs`;
  const results = {
    setting: `Node ${process.versions.node}, ${process.platform} ${process.arch}, ${machine}`,
    quick,
    cases: [],
    memory: [],
  };
  for (const entry of cases) {
    const jobs = entry.contenders.map(({ name, part, ...contender }) => ({
      probe: 'speed',
      contender,
    }));
    const figures = await run(entry.title, jobs);
    const contenders = entry.contenders.map(({ name, part, options }, i) => ({
      name,
      part,
      size: options.size,
      ...figures[i],
    }));
    results.cases.push({ ...entry, contenders });
  }
  for (const { jobs, value = ([only]) => only.value, ...check } of checks) {
    const parts = await run(check.title, jobs);
    const result = parts.find((part) => part.failed) ?? { value: value(parts) };
    results.memory.push({ ...check, ...result });
  }
  progress('');
  return results;
}

function progress(text) {
  const { stderr } = process;
  if (stderr.isTTY) stderr.write(`\r\x1b[K${text.slice(0, (stderr.columns || 80) - 1)}`);
  else if (text) console.error(text);
}

function write(file, text) {
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, text);
}

async function main() {
  const { values: options, positionals } = parseArgs({ options: OPTIONS, allowPositionals: true });
  if (options.help) return console.log(USAGE);
  const filters = positionals.flatMap(
    (filter) => filter.match(/^[\d,-]+$/)?.[0].split(',') ?? filter,
  );
  const results = options.from
    ? combine(options.from.map((file) => JSON.parse(readFileSync(file, 'utf8'))))
    : await measure(choose(filters, options), options);

  console.log(tables(results, options.markdown));
  if (options.json) write(options.json, `${JSON.stringify(results, null, 2)}\n`);
  if (options.charts) {
    for (const [name, svg] of charts(results)) write(join(options.charts, name), svg);
  }
  const all = [...results.cases.flatMap((entry) => entry.contenders), ...results.memory];
  if (all.some((result) => result.failed)) process.exitCode = 1;
}

try {
  await main();
} catch (error) {
  console.error(`bench: ${error.message}`);
  process.exitCode = 2;
}
