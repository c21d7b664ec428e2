import { spsc } from 'ringway';
import { spawn } from 'ringway/node';
import { createPool } from 'ringway/pool';
import { expect, test } from 'vitest';
import type { handlers } from './handlers.js';

const execArgv = ['--import', './register.js'];

test('spawn', async () => {
  const [tx, rx] = spsc.shared<number>(16);
  spawn(new URL('./squares.ts', import.meta.url), { tx }, { execArgv });
  let sum = 0;
  for await (const square of rx) sum += square;
  expect(sum).toBe(338350);
});

test('the pool', async () => {
  const pool = createPool<typeof handlers>(new URL('./handlers.ts', import.meta.url), { execArgv });
  expect(await pool.call('square', 12)).toBe(144);
  await pool.stop();
});
