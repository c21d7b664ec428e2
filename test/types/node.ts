import { createReadStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import type { Worker } from 'node:worker_threads';
import { mpmc, type Receiver, type Sender, sendAll } from 'ringway';
import { inherited, link, spawn, toReadable, toWritable } from 'ringway/node';
import { exactly } from './exactly.js';

const [tx, rx] = mpmc.shared<Uint8Array>(8);
const worker = spawn(new URL('worker.js', import.meta.url), { rx, nested: [{ tx }], size: 1 });
exactly<Worker>()(worker);
link(worker, tx.transfer(), rx.transfer());
// @ts-expect-error A handle is not a token.
link(worker, tx);

const ends = inherited<{ jobs: Receiver<string>; results: Sender<number> }>();
for (const job of ends.jobs.valuesSync()) ends.results.sendSync(job.length);
// @ts-expect-error
ends.results.sendSync('a');

await sendAll(createReadStream('file'), tx);
await pipeline(toReadable(rx), toWritable(tx));
// @ts-expect-error
toWritable(rx);
