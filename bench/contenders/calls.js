// Calls from the main thread to one worker, which returns its argument.
import { expose, wrap } from 'comlink';
import { spsc } from 'ringway';
import { connect, serve } from 'ringway/bus';
import { payloadOf } from '../harness/payloads.js';
import { startThreads, times } from '../harness/threads.js';

/** The pools load this as their task. */
export default function echo(value) {
  return value;
}

/** `inFlight` callers, each of which awaits one call after another. */
function calling(options, call) {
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

export async function ringway(options) {
  const [requestsTx, requests] = spsc.shared(options.capacity);
  const [replies, repliesRx] = spsc.shared(options.capacity);
  await startThreads(import.meta.url, options, [{ role: serveActor, data: { requests, replies } }]);
  const actor = connect(requestsTx, repliesRx);
  return calling(options, (value) => actor.call('echo', value));
}

export function serveActor({ requests, replies }) {
  serve({ echo }, requests, replies);
}

/** Piscina or Tinypool. Their default of one task at a time would leave the worker idle. */
export async function pool(options) {
  const { default: Pool } = await import(options.pool);
  const workers = new Pool({
    filename: import.meta.url,
    minThreads: 1,
    maxThreads: 1,
    concurrentTasksPerWorker: options.inFlight,
  });
  await workers.run(0);
  return calling(options, (value) => workers.run(value));
}

export async function comlink(options) {
  const { port1, port2: port } = new MessageChannel();
  const server = { role: serveComlink, data: { port }, transferList: [port] };
  await startThreads(import.meta.url, options, [server]);
  const remote = wrap(port1);
  return calling(options, (value) => remote.echo(value));
}

export function serveComlink({ port }) {
  expose({ echo }, port);
}
