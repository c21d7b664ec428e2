// A Piscina task that streams its results: it is handed a token, which it turns into a sender.
import { Piscina } from 'piscina';
import { revoke, spsc } from 'ringway';
import type { Task } from './task.js';

const pool = new Piscina<Task, void>({
  filename: new URL('task.js', import.meta.url).href,
  maxThreads: 1,
});

const [tx, factors] = spsc.shared<number>(4);
const token = tx.transfer();
// The pool's threads outlive their tasks, so release the token if the task fails or never starts.
pool.run({ token, number: 600_851_475_143 }).catch((error) => revoke(token, error));

for await (const factor of factors) console.log(factor);
await pool.close();
