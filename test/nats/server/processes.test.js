import { mpsc } from 'ringway';
import { toNats } from 'ringway/nats';
import { expect, test } from 'vitest';
import { nextStatus, range, sorted, source, startStream, startWorker, take } from './support.js';

/** Starts two processes on the queue. Each job that they get arrives as `[worker, job]`. */
async function startWorkers(server, mode) {
  const [tx, rx] = mpsc.unbounded();
  await Promise.all([0, 1].map((id) => startWorker(server, mode, (job) => tx.trySend([id, job]))));
  return rx;
}

test.each(['core', 'jetstream'])('two processes share a queue of work on %s', async (mode) => {
  const { server, nc, js } = await startStream();
  const results = await startWorkers(server, mode);
  const jetstream = mode === 'core' ? undefined : js;
  await toNats(source(range(2000)), nc, 'jobs', { jetstream }).done;
  const done = await take(results, 2000);
  expect(sorted(done.map(([, job]) => job))).toEqual(range(2000));
  expect(new Set(done.map(([worker]) => worker))).toEqual(new Set([0, 1]));
});

test.each(['SIGTERM', 'SIGKILL'])('nothing is lost to a restart by %s', async (signal) => {
  const { server, nc, js, manager } = await startStream();
  // What was on its way at the restart comes again after `ack_wait`, which is 30 s by default.
  const config = { durable_name: 'workers', ack_policy: 'explicit', ack_wait: 1e9 };
  await manager.consumers.add('JOBS', config);
  const results = await startWorkers(server, 'jetstream');
  const [tx, rx] = mpsc.bounded(64);
  const publisher = toNats(rx, nc, 'jobs', { jetstream: js, inFlight: 64 });
  const seen = new Set();
  const see = async (count) => {
    while (seen.size < count) seen.add((await results.recv())[1]);
  };

  const sending = tx.sendMany(range(5000));
  await see(500);
  await server.stop(signal);
  const rest = tx.sendMany(range(500, 5000));
  await nextStatus(nc, 'reconnecting');
  await server.start();
  await Promise.all([sending, rest]);
  tx.close();
  await Promise.all([publisher.done, see(5500)]);

  expect(sorted(seen)).toEqual(range(5500));
  expect(publisher.dropped).toBe(0);
});
