import { ClosedError, mpsc, TimeoutError } from 'ringway';
import { createCallbacks } from 'ringway/bus';
import { spawn } from 'ringway/node';
import { expect, test, vi } from 'vitest';
import { errorLog, listenersOf, turn, until } from './support.js';

const boom = new Error('boom');

test('a oneshot takes one result', async () => {
  const callbacks = createCallbacks();
  const { id, result } = callbacks.oneshot();
  expect([callbacks.invoke(id, 'a'), callbacks.invoke(id, 'b')]).toEqual([true, false]);
  expect([await result, callbacks.size]).toEqual(['a', 0]);
  expect(callbacks.oneshot().id).not.toBe(id);
  expect(callbacks.invoke('constructor', 1)).toBe(false);
});

test('a oneshot that times out or is aborted is gone', async () => {
  const callbacks = createCallbacks();
  await expect(callbacks.oneshot({ timeout: 1 }).result).rejects.toThrow(TimeoutError);
  expect(callbacks.size).toBe(0);
  const controller = new AbortController();
  const { id, result } = callbacks.oneshot(controller);
  controller.abort();
  expect(callbacks.invoke(id, 1)).toBe(false);
  await expect(result).rejects.toMatchObject({ name: 'AbortError' });
});

test('a stream refuses results while full, and for good once closed', async () => {
  const callbacks = createCallbacks();
  const { id, rx } = callbacks.stream(1);
  expect([callbacks.invoke(id, 1), callbacks.invoke(id, 2)]).toEqual([true, false]);
  expect([rx.tryRecv(), callbacks.invoke(id, 3)]).toEqual([1, true]);
  rx.close();
  expect([callbacks.invoke(id, 4), callbacks.size]).toEqual([false, 0]);
  callbacks.stream(1).rx.close();
  await until(() => callbacks.size === 0);
});

test('a handler that fails is reported and removed', async () => {
  const { seen, onError } = errorLog();
  const callbacks = createCallbacks({ onError });
  const { id } = callbacks.handler(JSON.parse);
  expect(['1', '2', '{', '3'].map((text) => callbacks.invoke(id, text))).toEqual([
    true,
    true,
    false,
    false,
  ]);
  callbacks.invoke(callbacks.handler(() => Promise.reject(boom)).id);
  await turn();
  expect(seen.map(({ error }) => error)).toEqual([expect.any(SyntaxError), boom]);
  expect(callbacks.size).toBe(0);
});

test('cancel, remove, clear and a signal each end a callback', async () => {
  const callbacks = createCallbacks();
  const controller = new AbortController();
  const [stream, pending] = [callbacks.stream(1, controller), callbacks.oneshot()];
  callbacks.invoke(stream.id, 'kept');
  expect([callbacks.remove(stream.id, boom), callbacks.remove(stream.id)]).toEqual([true, false]);
  expect(listenersOf(controller.signal)).toBe(0);
  expect(await stream.rx.recv()).toBe('kept');
  await expect(stream.rx.recv()).rejects.toMatchObject({ cause: boom });
  callbacks.handler(vi.fn()).cancel();
  callbacks.handler(vi.fn(), controller);
  controller.abort();
  expect(callbacks.size).toBe(1);
  callbacks.clear();
  await expect(pending.result).rejects.toThrow(ClosedError);
});

test('a stream may have no limit', () => {
  const callbacks = createCallbacks();
  const { id, rx } = callbacks.stream(Infinity);
  for (let n = 0; n < 5000; n++) callbacks.invoke(id, n);
  expect(rx.length).toBe(5000);
});

test('another thread invokes through listen, which waits for room in a stream', async () => {
  const { seen, onError } = errorLog();
  const callbacks = createCallbacks({ onError });
  const [once, stream] = [callbacks.oneshot(), callbacks.stream(1)];
  const [results, rx] = mpsc.shared(4);
  const data = { results, once: once.id, stream: stream.id };
  spawn(new URL('./workers/invoker.js', import.meta.url), data);
  const listening = callbacks.listen(rx);
  expect(await once.result).toBe('once');
  for (let n = 0; n < 100; n++) expect(await stream.rx.recv()).toBe(n);
  await listening;
  expect(seen.map(({ error }) => error.unsent)).toEqual([[{ id: once.id, result: 'again' }]]);
});

test("listen ends on its signal, and rejects with a closure's reason", async () => {
  const [tx, rx] = mpsc.bounded(1);
  const controller = new AbortController();
  const listening = createCallbacks().listen(rx, controller);
  controller.abort();
  await listening;
  tx.close(boom);
  await expect(createCallbacks().listen(rx)).rejects.toMatchObject({ cause: boom });
});

test("a stream ends with its signal's reason", async () => {
  const controller = new AbortController();
  const { rx } = createCallbacks().stream(1, controller);
  controller.abort(boom);
  await expect(rx.recv()).rejects.toMatchObject({ cause: boom });
});
