import { getEventListeners } from 'node:events';
import { PassThrough, Readable } from 'node:stream';
import { AbortError, ClosedError, mpsc, sendAll, spsc } from 'ringway';
import { expect, test } from 'vitest';
import { collect, failure, turn, until } from './support.js';

async function* counting(log) {
  try {
    for (let i = 0; ; i++) {
      log.made = i + 1;
      yield i;
    }
  } finally {
    log.isStopped = true;
  }
}

test.each([
  ['an array', (values) => values],
  ['an iterator', (values) => values.values()],
  ['a web stream', (values) => ReadableStream.from(values)],
  ['a Node stream', (values) => Readable.from(values)],
  [
    'another channel',
    (values) => {
      const [tx, rx] = mpsc.unbounded();
      sendAll(values, tx);
      return rx;
    },
  ],
])('sends all of %s, and closes the sender', async (_, sourceOf) => {
  const [tx, rx] = spsc.bounded(1);
  const { signal } = new AbortController();
  const [received] = await Promise.all([collect(rx), sendAll(sourceOf([1, 2, 3]), tx, { signal })]);
  expect(received).toEqual({ values: [1, 2, 3] });
  expect(getEventListeners(signal, 'abort')).toEqual([]);
});

test('reads only what there is room for, and gives back the one that waited', async () => {
  const [tx, rx] = spsc.bounded(2);
  const log = {};
  const sent = sendAll(counting(log), tx);
  await until(() => log.made >= 3);
  expect(log).toEqual({ made: 3 });
  rx.close('enough');
  const error = await failure(sent);
  expect(error).toBeInstanceOf(ClosedError);
  expect(error).toMatchObject({ cause: 'enough', unsent: [2] });
  await turn();
  expect(log).toEqual({ made: 3, isStopped: true });
});

test("the source's error rejects the call, and is the receiver's cause", async () => {
  const [tx, rx] = spsc.bounded(2);
  const broken = new Error('broken');
  function* source() {
    yield 1;
    throw broken;
  }
  expect(await failure(sendAll(source(), tx))).toBe(broken);
  expect(await collect(rx)).toMatchObject({ values: [1], error: { cause: broken } });
});

test('whenever an abort comes, each value read is received or given back', async () => {
  for (let delay = 0; delay < 40; delay++) {
    const [tx, rx] = spsc.bounded(3);
    const controller = new AbortController();
    const log = { made: 0 };
    const failed = failure(sendAll(counting(log), tx, { signal: controller.signal }));
    for (let i = 0; i < delay; i++) await undefined;
    controller.abort('stop');
    const error = await failed;
    await turn();
    const received = await collect(rx);
    expect(error).toBeInstanceOf(AbortError);
    expect([error.cause, received.error.cause, log.isStopped]).toEqual(['stop', error, true]);
    expect([...received.values, ...error.unsent]).toEqual([...Array(log.made).keys()]);
  }
});

test('a signal that is already aborted reads nothing', async () => {
  const [tx, rx] = spsc.bounded(1);
  const source = Readable.from([1]);
  const error = await failure(sendAll(source, tx, { signal: AbortSignal.abort() }));
  expect(error).toBeInstanceOf(AbortError);
  expect([source.readableDidRead, source.destroyed, rx.isClosed]).toEqual([false, true, true]);
});

test('a closed channel stops a source that is idle', async () => {
  const socket = new PassThrough();
  const [upstream, relayed] = spsc.bounded(1);
  for (const source of [socket, relayed]) {
    const [tx, rx] = spsc.bounded(1);
    const sent = sendAll(source, tx);
    await turn();
    rx.close();
    expect(await failure(sent)).toBeInstanceOf(ClosedError);
  }
  expect([socket.destroyed, upstream.isClosed]).toEqual([true, true]);
});

test('a generator that is stuck delays no abort, and its late value joins unsent', async () => {
  const [release, released] = spsc.bounded(1);
  async function* source() {
    yield await released.recv();
  }
  const controller = new AbortController();
  const failed = failure(sendAll(source(), spsc.bounded(1)[0], { signal: controller.signal }));
  controller.abort();
  const error = await failed;
  release.trySend('late');
  await until(() => error.unsent.length > 0);
  expect(error.unsent).toEqual(['late']);
});

test('bad arguments are refused, and touch neither the source nor the sender', async () => {
  const [tx, rx] = spsc.bounded(1);
  const source = ReadableStream.from([1]);
  await expect(sendAll(7, tx)).rejects.toThrow(/source must be an iterable or a stream, not 7/);
  await expect(sendAll(source, rx)).rejects.toThrow(/Expected a sender/);
  await expect(sendAll(source, tx, { signal: 1 })).rejects.toThrow(/signal/);
  expect([source.locked, tx.isClosed]).toEqual([false, false]);
});
