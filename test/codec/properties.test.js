import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { seedFor } from '../support/seed.js';

const script = fileURLToPath(new URL('./support/properties.js', import.meta.url));

async function digest(...args) {
  const { stdout } = await promisify(execFile)(process.execPath, args);
  return stdout.trim();
}

test('random values arrive as structuredClone gives them, in the same bytes on every path', async () => {
  const seed = `${seedFor('codec properties')}`;
  const [generated, plain] = await Promise.all([
    digest(script, seed),
    digest('--disallow-code-generation-from-strings', script, seed, 'web'),
  ]);
  expect(generated).toMatch(/^[0-9a-f]{64}$/);
  expect(plain).toBe(generated);
});
