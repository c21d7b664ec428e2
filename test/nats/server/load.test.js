import { jetstream } from '@nats-io/jetstream';
import { codec, mpsc } from 'ringway';
import { fromNats, toNats } from 'ringway/nats';
import { expect, test, vi } from 'vitest';
import { startLink } from './link.js';
import { collector, filled, range, source, startServer, startStream, take } from './support.js';

test('a burst into a receiver that keeps up loses nothing', async () => {
  const server = await startServer();
  const [near, far] = [await server.connect(), await server.connect()];
  const [tx, rx] = mpsc.bounded(64);
  const task = fromNats(far, 'a', tx);
  await task.ready;
  const all = take(rx, 60_000);
  // This thread reads nothing meanwhile, so the burst is all there when it does.
  for (const id of range(60_000)) near.publish('a', `${id}`);
  await near.flush();
  await far.flush();
  expect(task.dropped).toBe(0);
  expect(await all).toEqual(range(60_000));
});

test.each([
  [{ bufferBytes: 1000 }, 10],
  [{ bufferBytes: 1000, buffer: 3 }, 3],
  [{ buffer: 300 }, 300],
])('with %j, %i messages of 100 bytes wait', async (options, count) => {
  const nc = await (await startServer()).connect();
  const [tx, rx] = mpsc.bounded(1);
  const task = fromNats(nc, 'a', tx, options);
  const texts = range(400).map((id) => `${id}`.padStart(98));
  await toNats(source(texts), nc, 'a').done;
  expect(task.dropped).toBe(399 - count);
  expect(await take(rx, count + 1)).toEqual(texts.slice(0, count + 1));
});

test('by default, what waits beyond 8,192 messages is limited to 64 MiB', async () => {
  const nc = await (await startServer()).connect();
  const [tx, rx] = mpsc.bounded(0);
  const lengths = { size: (size) => size, write() {}, read: (bytes) => bytes.length };
  const task = fromNats(nc, 'a', tx, { codec: lengths });
  const sizes = [...Array(8192).fill(1), ...Array(70).fill(1_000_000)];
  await toNats(source(sizes), nc, 'a', { codec: lengths }).done;
  expect(task.dropped).toBe(4);
  expect(await take(rx, 8258)).toEqual(sizes.slice(0, 8258));
});

test('a value that a shared channel refuses is the only one lost from the buffer', async () => {
  const nc = await (await startServer()).connect();
  const [tx, rx] = mpsc.shared(1, { codec: codec.u8 });
  const { errors, onError } = collector();
  fromNats(nc, 'a', tx, { onError });
  await toNats(source([1, 2, 3, 256, 4, 5]), nc, 'a').done;
  expect(await take(rx, 5)).toEqual([1, 2, 3, 4, 5]);
  expect(errors).toMatchObject([{ name: 'EncodeError', unsent: [256] }]);
});

test.each([0, 64])('a loop of sends to bounded(%i) shares its socket writes', async (capacity) => {
  const nc = await (await startServer()).connect();
  const writes = vi.spyOn(nc.protocol.transport, 'send');
  const [tx, rx] = mpsc.bounded(capacity);
  const task = toNats(rx, nc, 'a');
  for (const id of range(5000)) await tx.send(id);
  tx.close();
  await task.done;
  expect(nc.stats().outMsgs).toBe(5000);
  expect(writes.mock.calls.length).toBeLessThan(1000);
});

test('what was sent just before the connection drains is published', async () => {
  const server = await startServer();
  const [near, far] = [await server.connect(), await server.connect()];
  const [[tx, input], [out, rx]] = [mpsc.bounded(8), mpsc.bounded(8)];
  await fromNats(far, 'a', out).ready;
  const task = toNats(input, near, 'a');
  await near.flush();
  for (const id of range(5)) await tx.send(id);
  await near.drain();
  await task.done;
  expect(await take(rx, 5)).toEqual(range(5));
});

test('a backlog of large messages does not make a slow consumer', async () => {
  const texts = range(40).map((id) => `${id}`.padEnd(500_000));
  const { consume, server, progress } = await filled(texts, {}, 'max_pending: 4MB');
  const nc = await server.connect({ reconnect: false });
  const got = await take(consume(256, {}, nc).rx, 40);
  expect(got.map(Number)).toEqual(range(40));
  await expect.poll(progress, { timeout: 30_000 }).toEqual({ delivered: 40, unacked: 0 });
});

test("a message over the consumer's max_bytes still comes", async () => {
  const values = [1, 'x'.repeat(5000), 2, 3];
  const { consume, addConsumer } = await filled(values);
  await addConsumer({ max_bytes: 1000 });
  expect(await take(consume(8).rx, 4)).toEqual(values);
});

test.each([
  ['is slow', 0],
  ['turns slow', 10_000_000],
])('a link that %s carries each message about once', async (_, quickBytes) => {
  const { server, manager } = await startStream();
  const link = await startLink(server);
  const nc = await link.connect();
  const [tx, rx] = mpsc.unbounded();
  const task = toNats(rx, nc, 'jobs', { jetstream: jetstream(nc, { timeout: 1000 }) });
  const stored = async () => (await manager.streams.info('JOBS')).state.messages;
  const text = 'x'.repeat(20_000);
  const quick = quickBytes / text.length;
  tx.trySendMany(Array(quick).fill(text));
  await expect.poll(stored, { timeout: 30_000 }).toBe(quick);
  // 4 MB at 2 MB a second: all at once, half of it would time out.
  Object.assign(link, { sent: 0, bytesPerMs: 2000 });
  tx.trySendMany(Array(200).fill(text));
  tx.close();
  await task.done;
  expect(await stored()).toBe(quick + 200);
  expect(link.sent).toBeLessThan(quick === 0 ? 5_000_000 : 8_500_000);
});

test('a core publisher leaves in the channel what a stalled link cannot take', async () => {
  const link = await startLink(await startServer());
  const nc = await link.connect();
  link.isCut = true;
  const rx = source(Array(100).fill('x'.repeat(100_000)));
  const task = toNats(rx, nc, 'a');
  await expect.poll(() => link.sent).toBeGreaterThan(100_000);
  expect(rx.length).toBe(99);
  await nc.close();
  await expect(task.done).rejects.toMatchObject({ unread: 99 });
});

test.each(['wait', 'drop-oldest'])(
  'pulls never overrun a channel that would %s',
  async (overflow) => {
    const { nc, js, progress } = await filled(range(3000));
    const [tx, rx] = mpsc.bounded(64, { overflow });
    await fromNats(nc, 'jobs', tx, { jetstream: js, queue: 'q' }).ready;
    expect(await take(rx, 2000)).toEqual(range(2000));
    await expect.poll(progress, { timeout: 30_000 }).toEqual({ delivered: 2064, unacked: 0 });
    expect([rx.length, rx.dropped]).toEqual([64, 0]);
  },
);

test('messages that turn large in mid-stream come once each, in order', async () => {
  const texts = range(600).map((id) => `${id}`.padEnd(id % 200 < 180 ? 0 : 300_000));
  const { consume, progress } = await filled(texts);
  expect((await take(consume(256).rx, 600)).map(Number)).toEqual(range(600));
  await expect.poll(progress, { timeout: 30_000 }).toEqual({ delivered: 600, unacked: 0 });
});
