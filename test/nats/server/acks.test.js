import { inspect } from 'node:util';
import { mpsc } from 'ringway';
import { fromNats } from 'ringway/nats';
import { expect, test } from 'vitest';
import { startLink } from './link.js';
import { filled, nextStatus, range, startStream, take } from './support.js';

const manual = { manualAck: true };
const soon = { timeout: 30_000 };

test.each([
  ['waits for a receiver', {}],
  ['is being handled', manual],
])('a message that %s outlasts ack_wait', async (_, options) => {
  const { consume, addConsumer, progress, nc } = await filled([1]);
  await addConsumer({ ack_wait: 1e9 });
  const reports = nc.subscribe('$JS.ACK.>', { max: 5 });
  const { rx } = consume(options.manualAck ? 1 : 0, options);
  await expect.poll(progress, soon).toEqual({ delivered: 1, unacked: 1 });
  const rival = consume(1);
  for await (const report of reports) expect(report.string()).toBe('+WPI');
  expect(rival.rx.length).toBe(0);
  (await rx.recv()).ack?.();
  await expect.poll(progress, soon).toEqual({ delivered: 1, unacked: 0 });
});

test.each(['close', 'drain'])(
  "the connection's %s ends a task that holds a message",
  async (how) => {
    const { consume, progress, server } = await filled([1, 2]);
    const nc = await server.connect();
    const { rx, task } = consume(0, {}, nc);
    await rx.recv();
    await expect.poll(progress, soon).toEqual({ delivered: 2, unacked: 1 });
    await nc.flush();
    await nc[how]();
    await task.done;
    await expect(rx.recv()).rejects.toThrow('closed');
    // Well within `ack_wait`, since a connection that drains can still hand it back.
    if (how === 'drain') expect(await consume(1).rx.recv({ timeout: 10_000 })).toBe(2);
  },
);

test('a receiver that polls a rendezvous gets its messages', async () => {
  const { rx } = (await filled([1, 2])).consume(0);
  for (const value of [1, 2]) await expect.poll(() => rx.tryRecv(), soon).toBe(value);
});

test('with manualAck, the stream keeps each message until it is answered', async () => {
  const { consume, progress } = await filled(['a', 'b', 'c', 'd']);
  const { rx } = consume(8, manual);
  const [a, b, c, d] = await take(rx, 4);
  expect(b).toMatchObject({ value: 'b', subject: 'jobs', sequence: 2, deliveryCount: 1 });
  expect(inspect(b, { depth: 9 })).not.toContain('127.0.0.1');
  expect(await progress()).toEqual({ delivered: 4, unacked: 4 });
  a.ack();
  a.nak();
  a[Symbol.dispose]();
  b.term();
  expect(() => c.nak(-1)).toThrow('delay must be');
  const asked = Date.now();
  c.nak(300);
  d[Symbol.dispose]();
  const again = await take(rx, 2);
  expect(Date.now() - asked).toBeGreaterThanOrEqual(299);
  expect(again.map((each) => `${each.value}${each.deliveryCount}`).sort()).toEqual(['c2', 'd2']);
  for (const each of again) each.ack();
  await expect.poll(progress, soon).toEqual({ delivered: 6, unacked: 0 });
});

test('with manualAck, a rendezvous leaves the next job to a worker that is free', async () => {
  const { consume, progress } = await filled(range(3));
  const [busy, free] = [consume(0, manual), consume(0, manual)];
  expect((await busy.rx.recv()).value).toBe(0);
  expect((await take(free.rx, 2)).map(({ value }) => value)).toEqual([1, 2]);
  expect(await progress()).toEqual({ delivered: 3, unacked: 3 });
});

test.each(['cancel', 'close'])('a job that is unanswered at a %s comes again', async (how) => {
  const { consume, addConsumer, server } = await filled([1]);
  await addConsumer({ ack_wait: 5e8 });
  const nc = await server.connect();
  const { rx, task } = consume(1, manual, nc);
  const job = await rx.recv();
  await (how === 'cancel' ? task.cancel() : nc.close());
  await task.done;
  expect(await consume(1, manual).rx.recv()).toMatchObject({ value: 1, deliveryCount: 2 });
  expect(() => job.ack()).not.toThrow();
});

test('an ack during an outage is sent when the connection returns', async () => {
  const { consume, progress, server, js } = await filled([1]);
  const link = await startLink(server);
  const nc = await link.connect();
  const { rx } = consume(1, manual, nc);
  const job = await rx.recv();
  const down = nextStatus(nc, 'disconnect');
  link.hangUp();
  await down;
  job.ack();
  await expect.poll(progress, soon).toEqual({ delivered: 1, unacked: 0 });
  await js.publish('jobs', '2');
  expect((await rx.recv()).value).toBe(2);
});

test('with manualAck and topics, the value has the topic', async () => {
  const { nc, js } = await startStream({ subjects: ['jobs.>'] });
  await js.publish('jobs.a', '1');
  const [tx, rx] = mpsc.bounded(1);
  fromNats(nc, 'jobs', tx, { jetstream: js, queue: 'q', topics: true, manualAck: true });
  expect((await rx.recv()).value).toEqual({ topic: 'a', value: 1 });
});

test('acks that come just before the connection closes reach the server', async () => {
  const { consume, progress, server } = await filled(range(20));
  const nc = await server.connect();
  const { rx } = consume(32, manual, nc);
  await expect.poll(() => rx.length, soon).toBe(20);
  for (const _ of range(20)) (await rx.recv()).ack();
  await nc.close();
  await expect.poll(progress, soon).toEqual({ delivered: 20, unacked: 0 });
});
