import { spsc } from 'ringway';
import { spawn } from 'ringway/node';
import { createPool } from 'ringway/pool';
import type { handlers } from './handlers';

async function main(): Promise<void> {
  const [tx, rx] = spsc.shared<number>(16);
  spawn(require.resolve('./squares'), { tx });
  let sum = 0;
  for await (const square of rx) sum += square;

  const pool = createPool<typeof handlers>(require.resolve('./handlers'));
  console.log(sum, await pool.call('square', 12));
  await pool.stop();
}

main();
