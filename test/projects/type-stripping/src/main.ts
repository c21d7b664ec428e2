import { spsc } from 'ringway';
import { spawn } from 'ringway/node';
import { createPool } from 'ringway/pool';
import type { handlers } from './handlers.ts';

const [tx, rx] = spsc.shared<number>(16);
spawn(new URL('./squares.ts', import.meta.url), { tx });
let sum = 0;
for await (const square of rx) sum += square;

const pool = createPool<typeof handlers>(new URL('./handlers.ts', import.meta.url));
console.log(sum, await pool.call('square', 12));
await pool.stop();
