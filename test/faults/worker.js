// Does what `data.script` says with `data.handle`, and then ends as `data.ending` says.

import { parentPort, workerData } from 'node:worker_threads';
import { attach, ClosedError } from 'ringway';
import { inherited } from 'ringway/node';
import { stalling } from './support.js';

const reached = () => parentPort.postMessage('reached');
const stall = () => {
  reached();
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
};

const data = workerData.token ? workerData : inherited({ codecs: { handle: codecFor() } });
const handle = data.handle ?? attach(data.token);

function codecFor() {
  return process.argv.includes('stalling') ? stalling(stall) : undefined;
}

// The clones are never closed: they must go with the worker all the same.
for (let i = 0; i < (data.clones ?? 0); i++) handle.clone?.();
for (const value of data.send ?? []) handle.sendSync(value);
for (let i = 0; i < (data.receive ?? 0); i++) handle.recvSync();

const endings = {
  return() {},
  exit: () => process.exit(0),
  'exit 3': () => process.exit(3),
  throw() {
    throw new RangeError('boom');
  },
  'throw a syntax error': () => JSON.parse('{'),
  'throw several'() {
    const errors = [new ClosedError('closed', { cause: AbortSignal.abort().reason })];
    throw Object.assign(new AggregateError(errors), { detail: { tried: new Set([1]) } });
  },
  'throw later': () => setTimeout(endings.throw),
  reject: () => Promise.reject(new RangeError('boom')),
  'out of memory'() {
    for (const hoard = []; ; ) hoard.push(new Array(10_000).fill({}));
  },
  stall,
  'send on exit': () => process.on('exit', () => handle.sendSync(data.value)),
  'park in a send'() {
    reached();
    handle.sendSync(data.value);
  },
  'park in a receive'() {
    reached();
    handle.recvSync();
  },
  'park in an async receive'() {
    handle.recv();
    setImmediate(reached);
  },
};
endings[data.ending]();
