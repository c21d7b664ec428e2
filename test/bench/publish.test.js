import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith, ROOT, run } from '../support/project.js';

const marked = (names) => `Before.\n<!-- figures: ${names} -->\nstale\n<!-- end -->\nAfter.\n`;

/** A saved run of one set of documents, in which the peer has a rate of 1,000 and 10 µs of CPU. */
function runOf(node, ours) {
  const options = { payload: 'document', set: 'mime' };
  const contenders = [
    { name: 'ringway', part: 'ours', options, ...ours },
    { name: 'postMessage', part: 'against', options, rate: 1000, cpu: 10 },
  ];
  const targets = [{ metric: 'speed', must: 77, aim: 99 }];
  const cases = [{ number: 17, title: 'types', section: 'documents', targets, contenders }];
  return JSON.stringify({ node, machine: 'a machine', quick: false, cases, checks: [] });
}

function project(files, ...runs) {
  const saved = Object.fromEntries(runs.map((text, i) => [`${i}.json`, text]));
  const folder = folderWith({ 'README.md': '', 'docs/benchmarks.md': '', ...files, ...saved });
  const script = join(ROOT, 'build/bench/publish.js');
  return {
    folder,
    publish: () => run(folder, process.execPath, script, '--into', '.', ...Object.keys(saved)),
    read: (name) => readFileSync(join(folder, name), 'utf8'),
  };
}

test('only what is marked is rewritten, from the worse of two runs, and only once', async () => {
  const { folder, publish, read } = project(
    {
      'README.md': marked('real-work.svg headline'),
      'docs/benchmarks.md': marked('documents losses threads.svg'),
      'docs/charts/threads.svg': 'stale',
    },
    runOf('26.1.0', { rate: 500, cpu: 10 }),
    runOf('20.1.0', { rate: 3000, cpu: 4 }),
    runOf('20.1.0', { rate: 2000, cpu: 5 }),
  );
  await publish();
  const page = read('docs/benchmarks.md');
  expect(page).toMatch(/^Before\.\n.*\nAfter\.\n$/s);
  expect(page).toMatch(
    /types +\| postMessage \| 2× \(2–3\) \| +0\.5× .*On Node 26.*postMessage \| +0\.5× /s,
  );
  expect(page).toContain('- **Node 26.1.0, slower:** types (postMessage).');
  expect(page).not.toMatch(/stale|17|77|99|20\.1\.0, slower|!\[/);
  expect(read('README.md')).toMatch(/\(docs\/charts\/real-work\.svg\).* 2 times .* 0\.5 times/s);
  expect(readdirSync(join(folder, 'docs/charts'))).toEqual(['real-work.svg']);

  await publish();
  expect(read('docs/benchmarks.md')).toBe(page);
});

test("ringway's failure in one run is not hidden by the others", async () => {
  const sound = runOf('20.1.0', { rate: 2000, cpu: 5 });
  const broken = runOf('20.1.0', { failed: 'wrong' });
  const { publish, read } = project({ 'README.md': marked('documents') }, sound, broken, sound);
  await publish();
  expect(read('README.md')).toContain('failed');
});

test.each([
  ['a file that holds no results', 'documents', '{}', '0.json is not what'],
  ['an unknown name', 'nonesuch', runOf('20.1.0', {}), 'unknown figures: nonesuch'],
])('%s is refused, and nothing is written', async (_, name, saved, reason) => {
  const files = { 'README.md': marked(name), 'docs/benchmarks.md': marked('documents') };
  const { publish, read } = project(files, saved);
  await expect(publish()).rejects.toThrow(reason);
  expect(read('docs/benchmarks.md')).toBe(files['docs/benchmarks.md']);
});
