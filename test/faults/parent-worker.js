// Hands its sender on to a worker of its own, in the way that `how` names.

import { once } from 'node:events';
import { parentPort, Worker } from 'node:worker_threads';
import { inherited, link, spawn } from 'ringway/node';
import { WORKER } from './support.js';

const { handle, how } = inherited();
const script = { send: ['from the grandchild'], ending: 'stall' };
if (how.startsWith('link')) {
  const token = handle.transfer();
  if (how === 'link later') {
    parentPort.postMessage('transferred');
    await once(parentPort, 'message');
  }
  link(new Worker(WORKER, { workerData: { token, ...script } }), token);
} else {
  const child = spawn(WORKER, {
    [how.startsWith('forward') ? 'token' : 'handle']: handle,
    ...script,
  });
  if (how.endsWith('exit')) child.on('message', () => process.exit(0));
}
