// A sender in a race for each of many oneshots. It records the ones that it won.

import { parentPort } from 'node:worker_threads';
import { inherited } from 'ringway/node';
import { formats } from './messages.js';

const { me, handles, won, format, dieAt } = inherited();
for (const [seq, tx] of handles.entries()) {
  if (seq === dieAt) parentPort.postMessage('now');
  try {
    tx.sendSync(formats[format].make(me, seq));
    won[seq] = 1;
  } catch (error) {
    if (error.name !== 'ClosedError') throw error;
  }
}
