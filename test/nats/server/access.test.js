// What a user may not do, and streams that cannot be found by their subject.

import { jetstream, jetstreamManager } from '@nats-io/jetstream';
import { mpsc } from 'ringway';
import { fromNats, toNats } from 'ringway/nats';
import { expect, test } from 'vitest';
import {
  ADMIN,
  collector,
  failureOf,
  filled,
  range,
  source,
  startServer,
  startStream,
  take,
  USER,
  users,
} from './support.js';

const on = (...topics) => topics.map((topic, value) => ({ topic, value }));

test.each([
  ['pull', { publish: { deny: '$JS.API.CONSUMER.MSG.NEXT.>' } }, /may not pull/],
  ['ack', { publish: { deny: '$JS.ACK.>' } }, /may not acknowledge/],
  ['list of streams', { publish: { deny: '$JS.API.STREAM.>' } }, /the stream option/],
])('a forbidden %s fails the task', async (what, permissions, expected) => {
  const { consume, server } = await filled([1], {}, users(permissions), ADMIN);
  const { task } = consume(4, {}, await server.connect(USER));
  const error = await failureOf(task.done);
  expect(error.message).toMatch(expected);
  if (what !== 'ack') expect(await failureOf(task.ready)).toBe(error);
});

test.each([undefined, 'workers'])(
  'a withdrawn subscription fails, with queue %s',
  async (queue) => {
    const server = await startServer(users({}));
    const nc = await server.connect(USER);
    const [[tx], [out, rx]] = [mpsc.bounded(1), mpsc.bounded(1)];
    const tasks = [fromNats(nc, 'a', tx, { queue }), fromNats(nc, 'b', out, { queue })];
    await Promise.all(tasks.map(({ ready }) => ready));
    server.reload(users({ subscribe: { deny: 'a' } }));
    expect((await failureOf(tasks[0].done)).name).toBe('PermissionViolationError');
    nc.publish('b', '1');
    expect(await rx.recv()).toBe(1);
  },
);

test('only the subscription that is one too many fails', async () => {
  const nc = await (await startServer('max_subscriptions: 2')).connect();
  const [tx, rx] = mpsc.bounded(4);
  const tasks = ['a', 'b', 'c'].map((subject) => fromNats(nc, subject, tx.clone()));
  await expect(tasks[2].done).rejects.toThrow('"c": maximum subscriptions exceeded');
  await expect(tasks[2].ready).rejects.toThrow('refused');
  await Promise.all([tasks[0].ready, tasks[1].ready]);
  for (const subject of 'abc') nc.publish(subject, `"${subject}"`);
  await nc.flush();
  expect(rx.tryRecvMany(4)).toEqual(['a', 'b']);
});

test('a subscription that is refused after a reconnection fails', async () => {
  const server = await startServer();
  const nc = await server.connect();
  nc.subscribe('first');
  const task = fromNats(nc, 'a', mpsc.bounded(1)[0]);
  await task.ready;
  await server.stop('SIGKILL');
  server.reload('max_subscriptions: 1');
  await Promise.all([expect(task.done).rejects.toThrow('refused'), server.start()]);
});

test('what core NATS forbids to publish comes back, and the rest goes on', async () => {
  const server = await startServer(users({ publish: { deny: 'm.secret' } }));
  const nc = await server.connect(USER);
  const messages = on(...range(3000).map((id) => (id % 3 === 0 ? 'secret' : 'open')));
  const { errors, onError } = collector();
  const task = toNats(source(messages), nc, 'm', { topics: true, onError });
  await task.done;
  expect(errors.flatMap(({ unsent }) => unsent)).toEqual(messages.filter((_, id) => id % 3 === 0));
  expect(errors[0].message).toContain('forbids this user to publish on "m.secret"');
  expect(task.dropped).toBe(1000);
});

test.each([
  ['may', ADMIN],
  ['may not', USER],
])('a topic outside the stream comes back, for a user who %s list streams', async (_, login) => {
  const settings = users({ publish: { deny: '$JS.API.>' } });
  const { server, manager } = await startStream({ subjects: ['m.in'] }, settings, ADMIN);
  const nc = await server.connect(login);
  const messages = on('out', 'in', 'in');
  const { errors, onError } = collector();
  const options = { jetstream: jetstream(nc), topics: true, retries: 3, onError };
  await toNats(source(messages), nc, 'm', options).done;
  expect(errors).toMatchObject([{ unsent: [messages[0]] }]);
  expect(errors[0].message).toContain('No stream stores "m.out"');
  expect((await manager.streams.info('JOBS')).state.messages).toBe(2);
});

test('topics fail the task if no stream stores any, or the stream is deleted', async () => {
  const { nc, js, manager } = await startStream({ subjects: ['m.>'] });
  const options = { jetstream: js, topics: true, retries: 2 };
  await expect(toNats(source(on('a')), nc, 'other', options).done).rejects.toThrow('"other.>"');
  const [tx, rx] = mpsc.bounded(1);
  const task = toNats(rx, nc, 'm', options);
  await tx.send({ topic: 'a', value: 1 });
  await expect.poll(async () => (await manager.streams.info('JOBS')).state.messages).toBe(1);
  await manager.streams.delete('JOBS');
  await tx.send({ topic: 'a', value: 2 });
  await expect(task.done).rejects.toThrow('no stream answers');
});

test('mapped and imported subjects are published to', async () => {
  const settings = `accounts {
    HUB { jetstream: enabled, users: [{ user: admin, password: p }]
      exports: [{ service: jobs }], mappings: { old: jobs } }
    APP { users: [{ user: user, password: p }], imports: [{ service: { account: HUB, subject: jobs } }] }
  }`;
  const { server, nc, js, consume } = await filled([], {}, settings, ADMIN);
  await toNats(source([1]), nc, 'old', { jetstream: js }).done;
  const app = await server.connect(USER);
  await toNats(source([2]), app, 'jobs', { jetstream: jetstream(app) }).done;
  expect(await take(consume(4).rx, 2)).toEqual([1, 2]);
});

test('with the stream option, a user needs only the consumer and an inbox', async () => {
  const publish = ['$JS.API.CONSUMER.INFO.JOBS.q', '$JS.API.CONSUMER.MSG.NEXT.JOBS.q', '$JS.ACK.>'];
  const settings = users({ publish, subscribe: 'mine.>' });
  const { server, consume, addConsumer } = await filled([1, 2], {}, settings, ADMIN);
  await addConsumer();
  const nc = await server.connect({ ...USER, inboxPrefix: 'mine' });
  expect(await take(consume(4, { stream: 'JOBS' }, nc).rx, 2)).toEqual([1, 2]);
});

test('the stream option reads a mirror, and must name a stream', async () => {
  const { nc, consume } = await filled([1, 2]);
  await (await jetstreamManager(nc)).streams.add({ name: 'COPY', mirror: { name: 'JOBS' } });
  expect(await take(consume(4, { stream: 'COPY' }).rx, 2)).toEqual([1, 2]);
  await expect(consume(4, { stream: 'NO' }).task.done).rejects.toThrow('no stream called "NO"');
});

test('a consumer that brings another subject fails the task, and keeps that message', async () => {
  const { consume, addConsumer, js } = await filled([1], { subjects: ['jobs', 'more'] });
  await addConsumer();
  await js.publish('more', '2');
  const { rx, task } = consume(4, { stream: 'JOBS' });
  await expect(task.done).rejects.toThrow('reads "more", not "jobs"');
  expect(rx.tryRecvMany(4)).toEqual([1]);
  const kept = await (await js.consumers.get('JOBS', 'q')).next({ expires: 10_000 });
  expect(kept.string()).toBe('2');
});
