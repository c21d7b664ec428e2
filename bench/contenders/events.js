// Event emitters. They all have `on` and `emit`, so one loop serves them all.
import { payloadOf } from '../harness/payloads.js';

const EMITTERS = {
  ringway: async () => (await import('ringway/bus')).createEvents,
  'node:events': () => classFrom('node:events'),
  eventemitter3: () => classFrom('eventemitter3'),
  tseep: () => classFrom('tseep'),
};

async function classFrom(specifier) {
  const { EventEmitter } = await import(specifier);
  return () => new EventEmitter();
}

export async function emit(options) {
  const { make, digest } = payloadOf(options);
  const create = await EMITTERS[options.emitter]();
  mixEvents(create);

  const events = create();
  const tally = { count: 0, sum: 0 };
  function hear(value) {
    tally.count++;
    tally.sum = (tally.sum + digest(value)) | 0;
  }
  events.on('tick', (value) => hear(value));
  events.on('tick', (value) => hear(value));
  events.on('tick', (value) => hear(value));
  return (count) => {
    tally.count = tally.sum = 0;
    for (let i = 0; i < count; i++) events.emit('tick', make(i));
    return tally;
  };
}

/** Other events with other listeners, so that no emitter is compiled for this one event alone. */
function mixEvents(create) {
  const seen = new Set();
  const listeners = [
    (value) => seen.add(value),
    (value) => seen.has(value),
    (value) => seen.delete(value),
    () => seen.clear(),
    () => seen.size,
  ];
  for (const [i, name] of ['open', 'data', 'drain', 'end', 'close'].entries()) {
    const events = create();
    for (const listener of [...listeners.slice(i), listeners[0]]) events.on(name, listener);
    for (let n = 0; n < 1000; n++) events.emit(name, n % 2 ? name : { n });
  }
}
