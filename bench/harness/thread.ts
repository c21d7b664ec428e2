// The entry of every worker that `startThreads` starts.
import { parentPort } from 'node:worker_threads';
import { inherited } from 'ringway/node';
import { weighed } from './allocation.js';
import { mixTraffic } from './mix.js';
import { paced } from './pace.js';
import type { Assignment, Part } from './threads.js';

const { module, role, share, data } = inherited<Assignment>();
if (data.mix) await mixTraffic();
let part: Part = (await import(module))[role](data);
if (data.weigh) part = weighed(part);
if (data.pace) part = paced(part);

parentPort?.on('message', async (count: number) =>
  parentPort?.postMessage(await part(count * share)),
);
parentPort?.postMessage('ready');
