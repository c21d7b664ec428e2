import { jetstream } from '@nats-io/jetstream';
import { mpsc, topic } from 'ringway';
import { fromNats, toNats } from 'ringway/nats';
import { timesOut } from 'ringway/testing';
import { expect, test } from 'vitest';
import {
  collector,
  failureOf,
  filled,
  nextStatus,
  range,
  sorted,
  source,
  startStream,
  take,
} from './support.js';

test('it pulls only what the channel has room for', async () => {
  const { consume, progress } = await filled(range(100));
  const { rx, task } = consume(10);
  await task.ready;
  await expect.poll(progress, { timeout: 30_000 }).toEqual({ delivered: 10, unacked: 0 });
  expect(rx.tryRecvMany(3)).toEqual(range(3));
  await expect.poll(progress, { timeout: 30_000 }).toEqual({ delivered: 13, unacked: 0 });
  expect(await take(rx, 97)).toEqual(range(97, 3));
});

test('it acks only what the channel accepted, and cancelling hands the rest on', async () => {
  const { consume, progress } = await filled(range(5));
  const first = consume(0);
  expect(await first.rx.recv()).toBe(0);
  await expect.poll(progress, { timeout: 30_000 }).toEqual({ delivered: 2, unacked: 1 });
  first.task.cancel();
  await first.task.done;
  expect(first.rx.isClosed).toBe(true);
  expect(sorted(await take(consume(8).rx, 4))).toEqual([1, 2, 3, 4]);
});

test('a channel that is sealed while full ends it, even with preventClose', async () => {
  const { consume, progress } = await filled(range(5));
  const { rx, task } = consume(2, { preventClose: true });
  await task.ready;
  await expect.poll(progress, { timeout: 30_000 }).toEqual({ delivered: 2, unacked: 0 });
  rx.seal();
  await task.done;
  expect(rx.tryRecvMany(5)).toEqual([0, 1]);
});

test('an undecodable message is reported once, and the stream goes on', async () => {
  const { consume, progress, js } = await filled([1]);
  await js.publish('jobs', 'not JSON');
  await js.publish('jobs', '2');
  const { errors, onError } = collector();
  expect(await take(consume(8, { onError }).rx, 2)).toEqual([1, 2]);
  expect(errors).toMatchObject([{ code: 'ERR_CHANNEL_DECODE', subject: 'jobs' }]);
  await expect.poll(progress, { timeout: 30_000 }).toEqual({ delivered: 3, unacked: 0 });
});

test('topics go through a stream', async () => {
  const { nc, js } = await startStream({ subjects: ['jobs.>'] });
  const messages = [
    { topic: 'a.b', value: 1 },
    { topic: 'c', value: 2 },
  ];
  const options = { jetstream: js, topics: true };
  await toNats(source(messages), nc, 'jobs', options).done;
  for (const [subject, queue, count] of [
    ['jobs', 'all', 2],
    ['jobs.a.b', 'one', 1],
  ]) {
    const [tx, rx] = mpsc.bounded(4);
    fromNats(nc, subject, tx, { ...options, queue, topics: queue === 'all' });
    expect(await take(rx, count)).toEqual(queue === 'all' ? messages : [1]);
  }
});

test.each(['bounded', 'shared'])('a backlog does not overflow a %s topic', async (kind) => {
  const { nc, js } = await startStream({ subjects: ['jobs.>'] });
  const messages = range(100).map((value) => ({ topic: 'a', value }));
  await toNats(source(messages), nc, 'jobs', { jetstream: js, topics: true }).done;
  const [tx, quick] = topic[kind](8);
  quick.subscribe('a');
  const slow = quick.clone();
  const task = fromNats(nc, 'jobs', tx, { jetstream: js, queue: 'q' });
  const all = take(quick, 100);
  await timesOut(all, 300);
  expect([slow.length, slow.dropped]).toEqual([8, 0]);
  expect(await Promise.all([all, take(slow, 100)])).toEqual([messages, messages]);
  task.cancel();
  await task.done;
});

test("the server's limit counts the message's id, to the byte", async () => {
  const { nc, js, manager } = await startStream({}, 'max_payload: 1000');
  const texts = range(200, 850).map((size) => 'x'.repeat(size));
  const { errors, onError } = collector();
  await toNats(source(texts), nc, 'jobs', { jetstream: js, onError }).done;
  const { messages } = (await manager.streams.info('JOBS')).state;
  expect(errors.flatMap(({ unsent }) => unsent)).toEqual(texts.slice(messages));
  expect(errors[0]).toMatchObject({ size: 1001, limit: 1000 });
  const last = await manager.streams.getMessage('JOBS', { seq: messages });
  expect(last.data.length + last.header.encode().length).toBe(1000);
});

test("a message over the stream's own limit comes back, and the rest go on", async () => {
  const { nc, js, manager } = await startStream({ max_msg_size: 200 });
  const { errors, onError } = collector();
  await toNats(source(['x'.repeat(200), 1]), nc, 'jobs', { jetstream: js, onError }).done;
  expect(errors).toMatchObject([{ unsent: ['x'.repeat(200)] }]);
  expect((await manager.streams.info('JOBS')).state.messages).toBe(1);
});

test('a full stream fails the publisher, with the values that it refused', async () => {
  const { nc, js } = await startStream({ max_msgs: 3, discard: 'new' });
  const error = await failureOf(toNats(source(range(6)), nc, 'jobs', { jetstream: js }).done);
  expect(error.message).toContain('maximum messages exceeded');
  expect(error.unsent).toEqual([3, 4, 5]);
});

test('a subject that no stream stores is an error, without the usual retries', async () => {
  const { nc, js } = await startStream();
  const options = { jetstream: js, queue: 'q' };
  const expected = 'No stream stores "other"';
  const error = await failureOf(toNats(source([1]), nc, 'other', options).done);
  expect(error.message).toContain(expected);
  expect(error).toMatchObject({ unsent: [1], unread: 0 });
  await expect(fromNats(nc, 'other', mpsc.bounded(1)[0], options).done).rejects.toThrow(expected);
});

test.each([
  [{ ack_policy: 'all' }, 'must have the ack_policy "explicit"'],
  [{ deliver_subject: 'push' }, 'is a push consumer'],
  [{ filter_subject: 'more' }, 'reads "more", not "jobs"'],
  [{}, 'reads "jobs" and "more", not "jobs"'],
])('a consumer with %j is refused', async (config, expected) => {
  const { consume, manager } = await filled([], { subjects: ['jobs', 'more'] });
  await manager.consumers.add('JOBS', { durable_name: 'q', ack_policy: 'explicit', ...config });
  await expect(consume(1).task.done).rejects.toThrow(expected);
});

test("a consumer's limits are kept, and its deletion is a failure", async () => {
  const { consume, manager } = await filled(range(9));
  const limits = { max_batch: 2, max_expires: 1e9 };
  await manager.consumers.add('JOBS', { durable_name: 'q', ack_policy: 'explicit', ...limits });
  const { rx, task } = consume(16);
  const failure = failureOf(task.done);
  expect(await take(rx, 9)).toEqual(range(9));
  await manager.consumers.delete('JOBS', 'q');
  expect((await failure).message).toMatch(/consumer (deleted|not found)/);
});

test('a pull that expires is followed by another', async () => {
  const { consume, manager, nc, js } = await filled([]);
  await manager.consumers.add('JOBS', {
    durable_name: 'q',
    ack_policy: 'explicit',
    max_expires: 1e9,
  });
  const pulls = nc.subscribe('$JS.API.CONSUMER.MSG.NEXT.JOBS.q', { max: 2 });
  const { rx } = consume(4);
  for await (const pull of pulls) expect(pull.json().batch).toBe(4);
  await js.publish('jobs', '1');
  expect(await rx.recv()).toBe(1);
});

test.each(['close', 'drain'])("the connection's %s ends the subscriber in peace", async (how) => {
  const { consume, server } = await filled([1]);
  const nc = await server.connect();
  const { rx, task } = consume(4, {}, nc);
  await rx.recv();
  await nc[how]();
  await task.done;
  await expect(rx.recv()).rejects.not.toHaveProperty('cause');
});

test('a server that stays away fails the publisher, and the subscriber can be cancelled', async () => {
  const { consume, server, nc } = await filled([]);
  const { task } = consume(4);
  await task.ready;
  await server.stop('SIGKILL');
  await nextStatus(nc, 'reconnecting');
  const options = { jetstream: jetstream(nc, { timeout: 50 }), retries: 2 };
  const error = await failureOf(toNats(source([1, 2]), nc, 'jobs', options).done);
  expect(error.unsent).toEqual([1, 2]);
  task.cancel();
  await task.done;
});
