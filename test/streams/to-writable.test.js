import { once } from 'node:events';
import { PassThrough, Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { AbortError, ClosedError, EMPTY, EncodeError, spsc } from 'ringway';
import { toWritable } from 'ringway/node';
import { expect, test, vi } from 'vitest';
import { collect, failure, until } from './support.js';

test('a full channel holds a pipe back, and its end closes the channel', async () => {
  const [tx, rx] = spsc.bounded(2);
  const values = ['text', Buffer.from('bytes'), { an: 'object' }, 4, 5, 6];
  const sending = vi.spyOn(tx, 'send');
  const sink = toWritable(tx);
  const piped = pipeline(Readable.from(values), sink);
  await until(() => sending.mock.calls.length >= 3);
  expect([rx.length, sink.writableLength]).toEqual([2, 1]);
  expect(await collect(rx)).toEqual({ values });
  await piped;
});

test("a source's error reaches the receiver, after what was sent", async () => {
  const [tx, rx] = spsc.bounded(2);
  const source = new PassThrough({ objectMode: true });
  const broken = new Error('broken');
  const piped = pipeline(source, toWritable(tx));
  source.write(1);
  await until(() => rx.length === 1);
  source.destroy(broken);
  expect(await failure(piped)).toBe(broken);
  expect(await collect(rx)).toMatchObject({ values: [1], error: { cause: broken } });
});

test('destroying it is not a clean end, and gives back the chunk that was waiting', async () => {
  const [tx, rx] = spsc.bounded(0);
  const sink = toWritable(tx);
  sink.write(1);
  const [error] = await once(sink.destroy(), 'error');
  expect(error.unsent).toEqual([1]);
  expect((await collect(rx)).error.cause).toBeInstanceOf(AbortError);
});

test('a receiver that closes stops a pipeline that is idle', async () => {
  const [tx, rx] = spsc.bounded(1);
  const source = new PassThrough();
  const piped = pipeline(source, toWritable(tx));
  rx.close('enough');
  expect(await failure(piped)).toMatchObject({ cause: 'enough', unsent: [] });
  expect(source.destroyed).toBe(true);
});

test('a pipeline that is cut short gives back the chunk that was waiting', async () => {
  const [tx, rx] = spsc.bounded(1);
  const sending = vi.spyOn(tx, 'send');
  const piped = pipeline(Readable.from([1, 2, 3]), toWritable(tx));
  await until(() => sending.mock.calls.length === 2);
  rx.seal();
  const error = await failure(piped);
  expect(error).toBeInstanceOf(ClosedError);
  expect([error.unsent, await collect(rx)]).toEqual([[2], { values: [1] }]);
});

test('a chunk that is refused fails both ends', async () => {
  const [tx, rx] = spsc.bounded(1);
  const error = await failure(pipeline(Readable.from([EMPTY]), toWritable(tx)));
  expect(error).toBeInstanceOf(EncodeError);
  expect((await collect(rx)).error.cause).toBe(error);
});
