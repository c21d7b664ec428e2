// Hands its sender on to a worker of its own, in the way that `how` names.

import { Worker } from 'node:worker_threads';
import { inherited, link, spawn } from 'ringway/node';
import { WORKER } from './support.js';

const { handle, how } = inherited();
const script = { send: ['from the grandchild'], ending: 'stall' };
if (how === 'link') {
  const token = handle.transfer();
  link(new Worker(WORKER, { workerData: { token, ...script } }), token);
} else {
  const child = spawn(WORKER, { handle, ...script });
  if (how === 'spawn, then exit') child.on('message', () => process.exit(0));
}
