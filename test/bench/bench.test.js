// The harness and its reports keep working. No figure is asserted.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { contender, define } from '../../build/bench/cases/define.js';
import { digestDocument, documentsOf, SETS } from '../../build/bench/harness/documents.js';
import { measureCase } from '../../build/bench/harness/measure.js';
import { folderWith, ROOT, run } from '../support/project.js';

const bench = (...args) => run(ROOT, process.execPath, 'build/bench/run.js', ...args);

test.each([
  ['warm', '1', /ringway .*\/s.*×\n.*ringbuf\.js .*\/s/, 'throughput.svg', 'ringbuf.js'],
  ['cold', 'MIME', /ringway .*\/s.*×.*first 5,000 at/, 'real-work.svg', 'MIME types'],
  ['paced', '1,000 messages', /async .*of a core, event loop/, 'cpu.svg', 'ringway, blocking'],
])(
  'a %s case runs, and its saved results make a table and a chart',
  async (_, filter, row, chart, label) => {
    const folder = folderWith({});
    const json = join(folder, 'run.json');
    await bench(filter, '--quick', '--json', json);
    expect(await bench('--from', json, '--from', json, '--charts', folder)).toMatch(row);
    expect(readFileSync(join(folder, chart), 'utf8')).toContain(label);
  },
);

test('a filter that matches nothing is an error', async () => {
  await expect(bench('no such case')).rejects.toThrow('no case matches');
});

test("a wrong checksum is shown, and fails the run only if it is ringway's", async () => {
  const sound = contender('sound', 'local', 'ringway');
  const lossy = contender('lossy', '../../../test/bench/lossy', 'stream');
  async function reportOn(ours, peer) {
    const heading = { title: 'loss', section: 'local', probe: 'cold', targets: [] };
    const options = { payload: 'integer', count: 100 };
    const entry = define({ ...heading, options, ours, against: [peer] });
    const cases = [await measureCase(entry, { quick: true, node: [] })];
    const folder = folderWith({ 'run.json': JSON.stringify({ node: '20', cases, checks: [] }) });
    return bench('--from', join(folder, 'run.json'));
  }
  const shown = /lossy +FAILED: received 99 messages/;
  expect(await reportOn(sound, lossy)).toMatch(shown);
  await expect(reportOn(lossy, sound)).rejects.toThrow(shown);
});

test.each(Object.keys(SETS))('the set %s has a hundred different documents or more', (set) => {
  const digests = documentsOf(set).map((document) => digestDocument(document));
  expect(new Set(digests).size).toBeGreaterThanOrEqual(100);
});

test("a document's digest depends on its values, its keys and their order", () => {
  const variants = [
    { a: [1.5, 'text', null], bc: { d: true } },
    { a: [1.25, 'text', null], bc: { d: true } },
    { a: [1.5, 'tex?', null], bc: { d: true } },
    { a: [1.5, 'text', false], bc: { d: true } },
    { a: ['text', 1.5, null], bc: { d: true } },
    { a: [1.5, 'text', null], bc: { de: true } },
    { a: [1.5, 'text', null], bc: {} },
    { bc: { d: true }, a: [1.5, 'text', null] },
  ];
  expect(new Set(variants.map((each) => digestDocument(each))).size).toBe(variants.length);
});
