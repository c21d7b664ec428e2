const { spsc } = require('ringway');
const { spawn } = require('ringway/node');
const { createPool } = require('ringway/pool');

const execArgv = ['-r', 'tsx/cjs'];

test('spawn', async () => {
  const [tx, rx] = spsc.shared(16);
  spawn(require.resolve('./squares.ts'), { tx }, { execArgv });
  let sum = 0;
  for await (const square of rx) sum += square;
  expect(sum).toBe(338350);
});

test('the pool', async () => {
  const pool = createPool(require.resolve('./handlers.ts'), { execArgv });
  expect(await pool.call('square', 12)).toBe(144);
  await pool.stop();
});
