import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';

/** The lines that an example prints. It must end by itself, with code 0 and no complaint. */
async function linesOf(name) {
  const main = join(import.meta.dirname, '../build/examples', name, 'main.js');
  const { stdout, stderr } = await promisify(execFile)(process.execPath, [main], {
    timeout: 30_000,
  });
  expect(stderr).toBe('');
  return stdout.trimEnd().split('\n');
}

test.each([
  ['broadcast', ['min 1', 'max 10000', 'sum 50005000']],
  ['config', ['Hello, London', 'Bonjour, Paris']],
  ['piscina', ['71', '839', '1471', '6857']],
])('%s', async (name, expected) => {
  expect(await linesOf(name)).toEqual(expected);
});

test('shutdown', async () => {
  const lines = await linesOf('shutdown');
  expect(lines.pop()).toBe('all stopped');
  expect(lines.splice(-2).sort()).toEqual(['indexer has stopped', 'mailer has stopped']);
  expect(new Set(lines)).toEqual(new Set(['mailer is working', 'indexer is working']));
});
