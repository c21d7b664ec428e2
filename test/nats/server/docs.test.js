import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { startServer } from './support.js';

const root = join(import.meta.dirname, '../../..');
const page = readFileSync(join(root, 'docs/nats.md'), 'utf8');
const blocks = [...page.matchAll(/^```js\n(.*?)^```/gms)].map(([, code]) => code);

test('the page has examples', () => {
  expect(blocks.length).toBeGreaterThan(0);
});

test.each(blocks)('example %$ of docs/nats.md prints what it says', async (code) => {
  const env = { ...process.env, NATS_URL: (await startServer()).url };
  const command = ['--input-type=module', '--eval', code];
  const output = await promisify(execFile)(process.execPath, command, {
    cwd: root,
    env,
    timeout: 30_000,
  });
  const promised = [...code.matchAll(/\/\/ => (.*)/g)].map(([, line]) => `${line}\n`);
  expect(output).toEqual({ stdout: promised.join(''), stderr: '' });
});
