import { mpsc, topic } from 'ringway';
import { dispatch, group } from 'ringway/bus';
import { timesOut } from 'ringway/testing';
import { expect, test, vi } from 'vitest';
import { aborted, gate, listenersOf, ODD_NAMES, turn, until } from './support.js';

const boom = new Error('boom');

function sourceOf(...types) {
  const [tx, rx] = mpsc.unbounded();
  tx.trySendMany(types.map((type, index) => ({ type, index })));
  tx.close();
  return rx;
}

test('each message goes to its handler or the fallback, with the context', async () => {
  const context = [];
  const note =
    (by) =>
    (message, { context }) =>
      context.push(`${by}${message.index}`);
  const { signal } = new AbortController();
  const options = { fallback: note('?'), context, signal };
  const ending = await dispatch(sourceOf('a', 'x', 7), { a: note('a'), 7: note('n') }, options);
  expect([ending, context, listenersOf(signal)]).toEqual(['closed', ['a0', '?1', 'n2'], 0]);
});

test('the tag may be any property', async () => {
  const [tx, rx] = topic.bounded(1);
  rx.subscribe('price');
  tx.publish('price', 5);
  tx.close();
  const price = vi.fn();
  await dispatch(rx, { price }, { tag: 'topic' });
  expect(price.mock.calls[0][0].value).toBe(5);
});

test.each([1, 3])('at most %i are in flight, and no more are taken', async (concurrency) => {
  const source = sourceOf(...'aaaaaa');
  const hold = gate();
  const a = vi.fn(() => hold.promise);
  const running = dispatch(source, { a }, { concurrency });
  await until(() => a.mock.calls.length >= concurrency);
  await timesOut(running, 5);
  expect([a.mock.calls.length, source.length]).toEqual([concurrency, 6 - concurrency]);
  hold.open();
  expect(await running).toBe('closed');
});

test.each([
  ['a handler', 'stopped', (_, { stop }) => stop()],
  ['an abort', 'aborted', (_, { context }) => context.abort()],
  ['a rejection', boom, () => Promise.reject(boom)],
  [
    'a throw',
    boom,
    () => {
      throw boom;
    },
  ],
])('on %s it waits for those in flight and leaves the unread', async (_, expected, end) => {
  const source = sourceOf('slow', 'end', 'unread');
  const slow = gate();
  const context = new AbortController();
  const options = { concurrency: 2, context, signal: context.signal };
  const running = dispatch(source, { slow: () => slow.promise, end }, options);
  await until(() => source.length < 2);
  await timesOut(running, 5);
  slow.open();
  expect(await running.catch((error) => error)).toBe(expected);
  expect(source.tryRecv().type).toBe('unread');
});

test('a failure aborts the other handlers, and ends an idle wait', async () => {
  const [tx, rx] = mpsc.unbounded();
  const bad = gate();
  const slow = (_, { signal }) => aborted(signal).then(() => signal.throwIfAborted());
  const running = dispatch(rx, { slow, bad: () => bad.promise }, { concurrency: 9 });
  tx.trySendMany([{ type: 'slow' }, { type: 'bad' }]);
  await turn();
  bad.fail(boom);
  await expect(running).rejects.toBe(boom);
});

test('a source that closes with a reason fails it', async () => {
  const [tx, rx] = mpsc.unbounded();
  tx.close(boom);
  await expect(dispatch(rx, {})).rejects.toMatchObject({ cause: boom });
});

test.each(ODD_NAMES)('%j is an ordinary tag', async (name) => {
  await expect(dispatch(sourceOf(name), {})).rejects.toThrow('No handler for a message whose type');
  expect(await dispatch(sourceOf(name), { [name]: (_, { stop }) => stop() })).toBe('stopped');
});

test('bad options are refused before anything is taken', async () => {
  const source = sourceOf('a');
  await expect(dispatch(source, {}, { concurrency: 0 })).rejects.toThrow(RangeError);
  expect(await dispatch(source, {}, { signal: AbortSignal.abort() })).toBe('aborted');
  expect(source.length).toBe(1);
});

test('a group cancels it with its reason, and fails with it', async () => {
  const reasons = [];
  const slow = (_, { signal }) => aborted(signal).then(() => reasons.push(signal.reason));
  const all = group('g');
  const waiting = all.add(dispatch(sourceOf('slow'), { slow }));
  all.add(dispatch(sourceOf('bad'), { bad: () => Promise.reject(boom) }));
  await expect(all.done).rejects.toBe(boom);
  expect([await waiting, reasons]).toEqual(['aborted', [boom]]);
});
