import { AbortError, ClosedError, EMPTY, EncodeError, spsc, toWritableStream } from 'ringway';
import { expect, test, vi } from 'vitest';
import { collect, failure, until } from './support.js';

test('a full channel holds a pipe back, and its end closes the channel', async () => {
  const [tx, rx] = spsc.bounded(2);
  let made = 0;
  const pull = (controller) => (made < 9 ? controller.enqueue(made++) : controller.close());
  const piped = new ReadableStream({ pull }, { highWaterMark: 0 }).pipeTo(toWritableStream(tx));
  await until(() => made >= 3);
  expect(made).toBe(3);
  expect(await collect(rx)).toEqual({ values: [0, 1, 2, 3, 4, 5, 6, 7, 8] });
  await piped;
});

test("a source's error reaches the receiver, after what was sent", async () => {
  const [tx, rx] = spsc.bounded(2);
  const broken = new Error('broken');
  async function* source() {
    yield 1;
    throw broken;
  }
  expect(await failure(ReadableStream.from(source()).pipeTo(toWritableStream(tx)))).toBe(broken);
  expect(await collect(rx)).toMatchObject({ values: [1], error: { cause: broken } });
});

test('an abort with no reason is not a clean end', async () => {
  const [tx, rx] = spsc.bounded(1);
  await toWritableStream(tx).abort();
  expect((await collect(rx)).error.cause.name).toBe(AbortError.name);
});

test('fails when the receiver closes, even while idle', async () => {
  const [tx, rx] = spsc.bounded(1);
  const writer = toWritableStream(tx).getWriter();
  rx.close('enough');
  expect(await failure(writer.closed)).toMatchObject({ cause: 'enough', unsent: [] });
});

test('a pipe that is cut short gives back the chunk that was waiting', async () => {
  const [tx, rx] = spsc.bounded(1);
  const sending = vi.spyOn(tx, 'send');
  const piped = ReadableStream.from([1, 2, 3]).pipeTo(toWritableStream(tx));
  await until(() => sending.mock.calls.length === 2);
  rx.seal();
  const error = await failure(piped);
  expect(error).toBeInstanceOf(ClosedError);
  expect([error.unsent, await collect(rx)]).toEqual([[2], { values: [1] }]);
});

test('a chunk that is refused fails both ends', async () => {
  const [tx, rx] = spsc.bounded(1);
  const error = await failure(toWritableStream(tx).getWriter().write(EMPTY));
  expect(error).toBeInstanceOf(EncodeError);
  expect((await collect(rx)).error.cause).toBe(error);
});

test('refuses what is not a sender', () => {
  for (const bad of [undefined, spsc.bounded(1)[1]]) {
    expect(() => toWritableStream(bad)).toThrow(/Expected a sender/);
  }
});
