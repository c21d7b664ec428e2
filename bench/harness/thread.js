// The entry of every worker that `startThreads` starts.
import { parentPort } from 'node:worker_threads';
import { inherited } from 'ringway/node';
import { weighed } from './allocation.js';
import { mixTraffic } from './mix.js';

const { module, role, share, data } = inherited();
if (data.mix) await mixTraffic();
const part = (await import(module))[role](data);
const round = data.weigh ? weighed(part) : part;

parentPort.on('message', async (count) => parentPort.postMessage(await round(count * share)));
parentPort.postMessage('ready');
