import { Worker } from 'node:worker_threads';
import { spsc } from 'ringway';
import { spawn } from 'ringway/node';
import { createPool } from 'ringway/pool';
import type { handlers } from './handlers.js';

const [tx, rx] = spsc.shared<number>(16);
spawn((options) => new Worker(new URL('./squares.ts', import.meta.url), options), { tx });
let sum = 0;
for await (const square of rx) sum += square;

const pool = createPool<typeof handlers>(
  (options) => new Worker(new URL('./handlers.ts', import.meta.url), options),
);
console.log(sum, await pool.call('square', 12));
await pool.stop();
