// The harness and its reports keep working. No figure is asserted.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith, ROOT, run } from './support/project.js';

const bench = (...args) => run(ROOT, process.execPath, 'build/bench/run.js', ...args);

test('a case runs beside its peer, and its saved results make a table and a chart', async () => {
  const folder = folderWith({});
  const json = join(folder, 'run.json');
  await bench('1', '--quick', '--json', json);
  const table = await bench('--from', json, '--from', json, '--markdown', '--charts', folder);
  expect(table).toMatch(/median of 2 runs[\s\S]*\| ringway .*\/s.*×[\s\S]*\| ringbuf\.js .*\/s/);
  expect(readFileSync(join(folder, 'throughput.svg'), 'utf8')).toContain('ringbuf.js');
});

test('a filter that matches nothing is an error', async () => {
  await expect(bench('no such case')).rejects.toThrow('no case matches');
});
