import { codec, mpsc, topic } from 'ringway';
import { fromNats, toNats } from 'ringway/nats';
import { expect, test } from 'vitest';
import { collector, failureOf, nextStatus, range, source, startServer, take } from './support.js';

async function subscribe(nc, subject, capacity, options) {
  const [tx, rx] = mpsc.bounded(capacity);
  const task = fromNats(nc, subject, tx, options);
  await task.ready;
  return { rx, task };
}

test('messages cross in order, as JSON that any client reads', async () => {
  const server = await startServer();
  const [near, far] = [await server.connect(), await server.connect()];
  const plain = far.subscribe('a.b', { max: 1 });
  const { rx } = await subscribe(far, 'a.*', 8);
  const values = [{ text: 'é😀', list: [1, null] }, null, '', ...range(5000)];
  await toNats(source(values), near, 'a.b').done;
  expect(await take(rx, values.length)).toEqual(values);
  for await (const message of plain)
    expect(message.string()).toBe('{"text":"é😀","list":[1,null]}');
});

test('a codec carries what JSON cannot, between shared channels', async () => {
  const nc = await (await startServer()).connect();
  const [[tx, rx], [out, back]] = [mpsc.shared(4), mpsc.shared(4)];
  await fromNats(nc, 'a', out, { codec: codec.any }).ready;
  const publisher = toNats(rx, nc, 'a', { codec: codec.any });
  const values = [undefined, 1n, new Map([[1, new Uint8Array(3000)]])];
  await tx.sendMany(values);
  tx.close();
  await publisher.done;
  expect(await take(back, 3)).toStrictEqual(values);
});

test('topics map to subjects and back', async () => {
  const nc = await (await startServer()).connect();
  const [[tx, rx], [out, back]] = [topic.bounded(8), topic.bounded(8)];
  rx.subscribePattern('>');
  back.subscribePattern('>');
  await fromNats(nc, 'market', out).ready;
  const plain = await subscribe(nc, 'market.price.eur', 8);
  const narrow = await subscribe(nc, 'market.*', 8, { topics: true });
  toNats(rx, nc, 'market');
  tx.publish('price.eur', 7);
  tx.publish('halt', 'now');
  const halt = { topic: 'halt', value: 'now' };
  expect(await take(back, 2)).toEqual([{ topic: 'price.eur', value: 7 }, halt]);
  expect([await plain.rx.recv(), await narrow.rx.recv()]).toEqual([7, halt]);
});

test('a topic that is no subject comes back, and never reaches the server', async () => {
  const nc = await (await startServer()).connect();
  const { rx } = await subscribe(nc, '>', 8, { topics: true });
  const bad = [
    '',
    'a b',
    'a\r\nPUB x 1',
    '*',
    'a.>',
    'a..b',
    'a.',
    '\0',
    '\ud800',
    'é'.repeat(2100),
    3,
  ];
  const messages = [...bad.map((topic) => ({ topic, value: 1 })), null];
  const { errors, onError } = collector();
  const input = source([...messages, { topic: 'größe', value: 2 }]);
  const publisher = toNats(input, nc, 'm', { topics: true, onError });
  await publisher.done;
  expect(errors).toMatchObject(
    messages.map((message) => ({ code: 'ERR_CHANNEL_ENCODE', path: 'topic', unsent: [message] })),
  );
  expect(publisher.dropped).toBe(messages.length);
  expect(await rx.recv()).toEqual({ topic: 'm.größe', value: 2 });
});

test("a payload over the server's limit comes back, and the rest go on", async () => {
  const nc = await (await startServer('max_payload: 1000')).connect();
  const { rx } = await subscribe(nc, 'a', 8);
  const [fits, over] = ['x'.repeat(998), 'x'.repeat(999)];
  const { errors, onError } = collector();
  await toNats(source([over, fits]), nc, 'a', { onError }).done;
  expect(errors).toMatchObject([{ size: 1001, limit: 1000, unsent: [over] }]);
  expect(errors[0].message).toContain('max_payload');
  expect(await rx.recv()).toBe(fits);
});

test('a message that cannot be read, or that the channel refuses, is reported', async () => {
  const nc = await (await startServer()).connect();
  const [tx, rx] = mpsc.shared(4, { codec: codec.u8 });
  const { errors, onError } = collector();
  const task = fromNats(nc, 'a', tx, { onError });
  for (const payload of ['{', '', Uint8Array.of(34, 255, 34), '256', '7']) nc.publish('a', payload);
  expect(await rx.recv()).toBe(7);
  expect(errors.map(({ name }) => name)).toEqual([...Array(3).fill('DecodeError'), 'EncodeError']);
  expect(errors[0]).toMatchObject({ subject: 'a', data: Uint8Array.of(123) });
  expect(task.dropped).toBe(4);
});

test('the buffer is bounded, and what does not fit is counted', async () => {
  const nc = await (await startServer()).connect();
  const { rx, task } = await subscribe(nc, 'a', 4, { buffer: 6 });
  await toNats(source(range(100)), nc, 'a').done;
  expect(task.dropped).toBe(90);
  expect(await take(rx, 10)).toEqual(range(10));
  nc.publish('a', '100');
  expect(await rx.recv()).toBe(100);
});

test('cancelling a subscriber gives back its buffer and what was on its way', async () => {
  const nc = await (await startServer()).connect();
  const { errors, onError } = collector();
  const { rx, task } = await subscribe(nc, 'a', 2, { onError });
  await toNats(source(range(4)), nc, 'a').done;
  nc.publish('a', '4');
  task.cancel();
  await task.done;
  expect(errors).toMatchObject([{ unsent: [2, 3, 4] }]);
  expect([rx.tryRecvMany(9), rx.isClosed, task.dropped]).toEqual([[0, 1], true, 3]);
});

test('cancelling a publisher leaves the unread messages in the channel', async () => {
  const nc = await (await startServer()).connect();
  const { rx } = await subscribe(nc, 'a', 1000);
  const input = source(range(1000));
  const publisher = toNats(input, nc, 'a', { inFlight: 3 });
  const first = await rx.recv();
  publisher.cancel();
  await publisher.done;
  expect(input.length).toBeGreaterThan(0);
  expect([first, ...rx.tryRecvMany(1000), ...input.tryRecvMany(1000)]).toEqual(range(1000));
});

test('a subscriber ends when its receiver closes, and a publisher has the reason', async () => {
  const nc = await (await startServer()).connect();
  const { rx, task } = await subscribe(nc, 'a', 1);
  rx.close();
  await task.done;
  const [tx, input] = mpsc.bounded(1);
  tx.close('broke');
  expect((await failureOf(toNats(input, nc, 'a').done)).cause).toBe('broke');
});

test.each(['close', 'drain'])("the connection's %s ends idle tasks in peace", async (how) => {
  const nc = await (await startServer()).connect();
  const { rx, task } = await subscribe(nc, 'a', 1);
  await toNats(source(range(3)), nc, 'a').done;
  const [tx, input] = mpsc.bounded(1);
  const publisher = toNats(input, nc, 'a');
  await nc[how]();
  expect(await take(rx, 3)).toEqual(range(3));
  await Promise.all([task.done, publisher.done]);
  expect(rx.isClosed).toBe(true);
  await expect(tx.send(1)).rejects.toThrow('The NATS connection is closed');
  const late = await failureOf(toNats(source([1]), nc, 'a').done);
  expect(late.message).toMatch(/closed/);
});

test('a connection that gives up fails both tasks, with the values in flight', async () => {
  const server = await startServer();
  const nc = await server.connect({ maxReconnectAttempts: 3 });
  const { rx, task } = await subscribe(nc, 'a', 1);
  const [tx, input] = mpsc.bounded(1);
  const publisher = toNats(input, nc, 'a');
  const failures = Promise.all([failureOf(task.done), failureOf(publisher.done)]);
  const down = nextStatus(nc, 'disconnect');
  server.stop('SIGKILL');
  await down;
  await tx.send(1);
  const [subscriberError, publisherError] = await failures;
  expect((await failureOf(rx.recv())).cause).toBe(subscriberError);
  expect(publisherError.unsent).toEqual([1]);
});

test('an outage costs no more than is in flight, and that comes back', async () => {
  const server = await startServer();
  const nc = await server.connect();
  const { rx } = await subscribe(nc, 'a', 100);
  const { errors, onError } = collector();
  await server.stop('SIGKILL');
  await nextStatus(nc, 'reconnecting');
  const publisher = toNats(source(range(50)), nc, 'a', { inFlight: 5, onError });
  for (const _ of range(3)) await nextStatus(nc, 'reconnecting');
  await server.start();
  await publisher.done;
  expect(errors).toMatchObject([{ unsent: range(5) }]);
  expect(await take(rx, 45)).toEqual(range(45, 5));
});

test('a subscription that the server forbids fails, ready included', async () => {
  const user = '{ user: u, password: p, permissions: { subscribe: { deny: secret } } }';
  const server = await startServer(`authorization { users: [${user}] }`);
  const task = fromNats(
    await server.connect({ user: 'u', pass: 'p' }),
    'secret',
    mpsc.bounded(1)[0],
  );
  const [error, early] = await Promise.all([failureOf(task.done), failureOf(task.ready)]);
  expect(error.name).toBe('PermissionViolationError');
  expect(early).toBe(error);
});
