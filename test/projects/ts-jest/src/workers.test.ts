import { spsc } from 'ringway';
import { spawn } from 'ringway/node';
import { createPool } from 'ringway/pool';
import type { handlers } from './handlers';

const execArgv = ['-r', 'ts-node/register/transpile-only'];

test('spawn', async () => {
  const [tx, rx] = spsc.shared<number>(16);
  spawn(require.resolve('./squares.ts'), { tx }, { execArgv });
  let sum = 0;
  for await (const square of rx) sum += square;
  expect(sum).toBe(338350);
});

test('the pool', async () => {
  const pool = createPool<typeof handlers>(require.resolve('./handlers.ts'), { execArgv });
  expect(await pool.call('square', 12)).toBe(144);
  await pool.stop();
});
