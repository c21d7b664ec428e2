import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { blocksOf, ROOT } from '../../support/project.js';
import { startServer } from './support.js';

const blocks = blocksOf('docs/nats.md');

test('the page has examples', () => {
  expect(blocks.length).toBeGreaterThan(0);
});

test.each(blocks)('example %$ of docs/nats.md prints what it says', async ({ code, prints }) => {
  const env = { ...process.env, NATS_URL: (await startServer()).url };
  const command = ['--input-type=module', '--eval', code];
  const output = await promisify(execFile)(process.execPath, command, {
    cwd: ROOT,
    env,
    timeout: 30_000,
  });
  expect(output).toEqual({ stdout: prints, stderr: '' });
});
