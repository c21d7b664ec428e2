// Calls from the main thread to one worker, which returns its argument.
import { MessageChannel, type MessagePort } from 'node:worker_threads';
import { type Endpoint, expose, wrap } from 'comlink';
import { type Receiver, type Sender, spsc } from 'ringway';
import { connect, serve } from 'ringway/bus';
import { payloadOf } from '../harness/payloads.js';
import { startThreads, thread, times } from '../harness/threads.js';
import type { Round, With } from '../types.js';

/** The pools load this as their task. */
export default function echo(value: unknown) {
  return value;
}

/** `inFlight` callers, each of which awaits one call after another. */
export function calling(
  options: With<'inFlight'>,
  call: (value: unknown) => Promise<unknown>,
): Round {
  const { make, digest } = payloadOf(options);
  return async (goal) => {
    const tally = { count: 0, sum: 0 };
    let next = 0;
    async function caller() {
      while (next < goal) {
        const reply = await call(make(next++));
        tally.count++;
        tally.sum = (tally.sum + digest(reply)) | 0;
      }
    }
    await Promise.all(times(options.inFlight, caller));
    return tally;
  };
}

export async function ringway(options: With<'inFlight'>) {
  const [requestsTx, requests] = spsc.shared(options.capacity);
  const [replies, repliesRx] = spsc.shared(options.capacity);
  await startThreads(import.meta.url, options, [thread(serveActor, { requests, replies })]);
  const actor = connect<{ echo: typeof echo }>(requestsTx, repliesRx);
  return calling(options, (value) => actor.call('echo', value));
}

export function serveActor({
  requests,
  replies,
}: {
  requests: Receiver<unknown>;
  replies: Sender<unknown>;
}) {
  serve({ echo }, requests, replies);
  return () => {};
}

/** The pools' default of one task at a time would leave the worker idle. */
const oneBusyWorker = ({ inFlight }: With<'inFlight'>) => ({
  filename: import.meta.url,
  minThreads: 1,
  maxThreads: 1,
  concurrentTasksPerWorker: inFlight,
});

export async function piscina(options: With<'inFlight'>) {
  const workers = new (await import('piscina')).Piscina(oneBusyWorker(options));
  await workers.run(0);
  return calling(options, (value) => workers.run(value));
}

export async function tinypool(options: With<'inFlight'>) {
  const workers = new (await import('tinypool')).Tinypool(oneBusyWorker(options));
  await workers.run(0);
  return calling(options, (value) => workers.run(value));
}

/** Comlink's types know only the browser's ports. Node's have the same methods. */
const endpointOf = (port: MessagePort) => port as unknown as Endpoint;

export async function comlink(options: With<'inFlight'>) {
  const { port1, port2: port } = new MessageChannel();
  await startThreads(import.meta.url, options, [thread(serveComlink, { port }, [port])]);
  const remote = wrap<{ echo: typeof echo }>(endpointOf(port1));
  return calling(options, (value) => remote.echo(value));
}

export function serveComlink({ port }: { port: MessagePort }) {
  expose({ echo }, endpointOf(port));
  return () => {};
}
