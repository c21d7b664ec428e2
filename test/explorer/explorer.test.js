import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { random } from '../support/random.js';
import { seedFor } from '../support/seed.js';
import { describeFailure, startExplorer } from './explorer.js';
import { scenarios } from './scenarios.js';
import { KILL } from './scheduler.js';

describe('a random share of the schedules', () => {
  const seed = seedFor('explorer');
  let explorer;
  beforeAll(async () => {
    explorer = await startExplorer(new URL('../../dist/index.js', import.meta.url).href);
  });
  afterAll(() => explorer.stop());

  test.each(Object.keys(scenarios))('%s', async (name) => {
    const failure = await explorer.sample(name, 250, 6, random(seed));
    expect(failure && describeFailure(name, failure)).toBeUndefined();
  });

  test('a schedule gives the same run each time, though attaching takes shared words', async () => {
    const run = () => explorer.run('mpsc revoked sender runs on', [[12, KILL]]);
    const first = await run();
    for (let i = 0; i < 30; i++) expect(await run()).toEqual(first);
  });
});

/** Starts an explorer on the library with `pattern` replaced in one of its files. */
async function exploreMutant(file, pattern, replacement) {
  const folder = mkdtempSync(join(tmpdir(), 'ringway-mutant-'));
  const source = readFileSync(`src/${file}`, 'utf8');
  expect(source).toMatch(pattern);
  const contents = source.replace(pattern, replacement);
  const mutate = ({ path }) =>
    path.replaceAll('\\', '/').endsWith(`src/${file}`) ? { contents, loader: 'ts' } : null;
  const outfile = join(folder, 'mutant.mjs');
  await build({
    entryPoints: ['src/index.ts'],
    bundle: true,
    format: 'esm',
    outfile,
    plugins: [{ name: 'mutate', setup: (plugin) => plugin.onLoad({ filter: /\.ts$/ }, mutate) }],
  });
  const explorer = await startExplorer(pathToFileURL(outfile).href);
  onTestFinished(async () => {
    await explorer.stop();
    rmSync(folder, { recursive: true });
  });
  return explorer;
}

test.each([
  {
    fault: 'a removed notify',
    mutation: ['shared/cursor/sender.ts', /Atomics\.notify\(.*/, ''],
    name: 'spsc numbers',
    problem: /deadlock/,
  },
  {
    fault: 'a publish moved before its write',
    mutation: [
      'shared/cursor/scalars.ts',
      /(storeScalar\(.*;)\s+(if \(!this\.publish.*;)/,
      '$2 $1',
    ],
    name: 'spsc numbers',
    problem: /was not sent/,
  },
  {
    fault: 'a publish moved before its write, with many senders',
    mutation: [
      'shared/stamp/writer.ts',
      /(if \(slots\.kind !== Scalar\.None\)\s+storeScalar[^;]*;[^;]*;)\s+return (this\.publish.*;)/,
      'const outcome = $2 $1 return outcome;',
    ],
    name: 'mpsc numbers',
    problem: /was not sent/,
  },
  {
    fault: 'a sleep without a second look',
    mutation: ['shared/waiting/line.ts', /for \(const line of occupied\).*/, ''],
    name: 'spsc numbers',
    problem: /deadlock/,
  },
  {
    fault: "a dead sender's claim left in place",
    mutation: ['shared/ownership/seat.ts', /tidy\(side, offset.*/, ''],
    name: 'mpsc seal',
    problem: /deadlock/,
  },
  {
    fault: 'a seat left reserved by a nested worker',
    mutation: ['shared/ownership/release.ts', /seats\.unshift\(seat, state\)/, 'continue'],
    name: 'mpsc clone in a nested worker',
    problem: /limit of 3 live senders/,
  },
  {
    fault: "a running sender's bytes given to another",
    mutation: ['shared/ownership/token.ts', /mayRun = .*/, 'mayRun = false;'],
    name: 'mpsc revoked sender runs on',
    problem: /was not sent|DecodeError|lost/,
  },
  {
    fault: 'a blocked thread that never checks whether a revoked one has stopped',
    mutation: ['shared/waiting/line.ts', /Math\.min\(left, makeDueTries\(\)\)/, 'left'],
    name: 'mpsc revoked sender stops late',
    problem: /deadlock/,
  },
])('catches $fault, with a schedule that replays', async ({ mutation, name, problem }) => {
  const explorer = await exploreMutant(...mutation);
  const { failure } = await explorer.exhaust(name, 1);
  expect(failure.problem).toMatch(problem);
  expect(await explorer.run(name, failure.schedule)).toEqual(failure);
});
