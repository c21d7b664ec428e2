import { jetstream } from '@nats-io/jetstream';
import { mpmc, mpsc } from 'ringway';
import { group } from 'ringway/bus';
import { fromNats, toNats } from 'ringway/nats';
import { timesOut } from 'ringway/testing';
import { expect, test, vi } from 'vitest';
import { startLink } from './link.js';
import { collector, failureOf, filled, range, source, startServer, take } from './support.js';

test.each([
  ['mpsc', mpsc, true],
  ['mpmc', mpmc, false],
])('a stop publishes what is in an %s', async (_, topology, isSealed) => {
  const { nc, js, manager } = await filled([]);
  const [tx, rx] = topology.unbounded();
  tx.trySendMany(range(50));
  await group('g', [toNats(rx, nc, 'jobs', { jetstream: js, inFlight: 2 })]).stop();
  expect((await manager.streams.info('JOBS')).state.messages).toBe(50);
  expect(tx.isClosed).toBe(isSealed);
});

test('a stop publishes all of a burst that has just woken the publisher', async () => {
  const nc = await (await startServer()).connect();
  const [tx, rx] = mpmc.bounded(8);
  const heard = nc.subscribe('a');
  const all = group('g', [toNats(rx, nc, 'a')]);
  await nc.flush();
  tx.trySendMany([1, 2, 3]);
  await all.stop();
  expect([heard.getReceived(), tx.length]).toEqual([3, 0]);
});

test('a stop ends although another receiver takes what was left', async () => {
  const nc = await (await startServer()).connect();
  const [tx, rx] = mpmc.shared(8);
  const task = toNats(rx, nc, 'a');
  const all = group('g', [task]);
  await nc.flush();
  // As if other threads sent a message just before the stop, and took it just after.
  const length = vi.spyOn(rx, 'length', 'get').mockReturnValue(1);
  const isEmpty = vi.spyOn(rx, 'isEmpty', 'get').mockReturnValue(false);
  const stopped = all.stop();
  expect(length).toHaveBeenCalled();
  length.mockRestore();
  isEmpty.mockRestore();
  await stopped;
  expect([task.dropped, tx.isClosed]).toEqual([0, false]);
});

test('a stop ends an idle publisher, and with preventClose leaves the channel open', async () => {
  const nc = await (await startServer()).connect();
  const [tx, rx] = mpsc.bounded(1);
  const task = toNats(rx, nc, 'a', { preventClose: true });
  await nc.flush();
  await group('g', [task]).stop();
  expect(tx.isClosed).toBe(false);
});

test("a stop passes on a core subscriber's buffer", async () => {
  const nc = await (await startServer()).connect();
  const [tx, rx] = mpsc.bounded(2);
  const all = group('g', [fromNats(nc, 'a', tx)]);
  await toNats(source(range(20)), nc, 'a').done;
  const stopped = all.stop();
  expect(await take(rx, 20)).toEqual(range(20));
  await stopped;
  await expect(rx.recv()).rejects.not.toHaveProperty('cause');
});

test('a stop waits for the jobs that are being handled, and pulls no more', async () => {
  const { consume, progress } = await filled(range(5));
  const { rx, task } = consume(0, { manualAck: true });
  const job = await rx.recv();
  const stopped = group('g', [task]).stop();
  const next = failureOf(rx.recv());
  await timesOut(stopped, 100);
  job.ack();
  await stopped;
  expect((await next).name).toBe('ClosedError');
  await expect.poll(progress).toEqual({ delivered: 1, unacked: 0 });
});

test.each(['core', 'jetstream'])(
  'on %s, a silent server does not outlast the timeout',
  async (mode) => {
    const link = await startLink((await filled([])).server);
    const nc = await link.connect();
    const { errors, onError } = collector();
    const js = mode === 'core' ? undefined : jetstream(nc, { timeout: 600_000 });
    const options = { jetstream: js, queue: 'q', onError };
    const subscriber = fromNats(nc, 'jobs', mpsc.bounded(1)[0], options);
    await subscriber.ready;
    link.isCut = true;
    const publisher = toNats(source([1, 2]), nc, 'jobs', options);
    const stops = [subscriber, publisher].map((task) => group('g', [task]).stop({ timeout: 50 }));
    await Promise.allSettled(stops);
    await Promise.all([subscriber.done, publisher.done]);
    await nc.close();
    expect(errors).toMatchObject([{ unsent: [1, 2] }]);
  },
);

test('the reason for a cancellation reaches the receiver', async () => {
  const nc = await (await startServer()).connect();
  const [tx, rx] = mpsc.bounded(1);
  fromNats(nc, 'a', tx).cancel('moving');
  expect((await failureOf(rx.recv())).cause).toBe('moving');
});
