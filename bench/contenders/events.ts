// Event emitters. They all have `on` and `emit`, so one loop serves them all.
import { payloadOf } from '../harness/payloads.js';
import type { Round, With } from '../types.js';

interface Emitter {
  on(name: string, listener: (value: unknown) => unknown): unknown;
  emit(name: string, value: unknown): unknown;
}

const EMITTERS = {
  ringway: async () => (await import('ringway/bus')).createEvents,
  'node:events': () => classFrom('node:events'),
  eventemitter3: () => classFrom('eventemitter3'),
  tseep: () => classFrom('tseep'),
};

async function classFrom(specifier: string): Promise<() => Emitter> {
  const { EventEmitter } = await import(specifier);
  return () => new EventEmitter();
}

export async function emit(options: With<'emitter'>): Promise<Round> {
  const { make, digest } = payloadOf(options);
  const create: () => Emitter = await EMITTERS[options.emitter]();
  mixEvents(create);

  const events = create();
  const tally = { count: 0, sum: 0 };
  function hear(value: unknown) {
    tally.count++;
    tally.sum = (tally.sum + digest(value)) | 0;
  }
  events.on('tick', (value) => hear(value));
  events.on('tick', (value) => hear(value));
  events.on('tick', (value) => hear(value));
  return (count) => {
    tally.count = tally.sum = 0;
    for (let i = 0; i < count; i++) events.emit('tick', make(i));
    return { ...tally };
  };
}

/** Other events with other listeners, so that no emitter is compiled for this one event alone. */
function mixEvents(create: () => Emitter) {
  const seen = new Set();
  const listeners: ((value: unknown) => unknown)[] = [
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
