// Sends one new shape after another, each often enough to get a number, until it is terminated.

import { parentPort, workerData } from 'node:worker_threads';
import { attach } from 'ringway';
import { documentOf } from './documents.js';

const tx = attach(workerData);
parentPort.postMessage('ready');
for (let i = 0; ; i++) tx.sendSync(documentOf(i >> 4));
