import { ClosedError, codec, mpsc } from 'ringway';
import { carry } from 'ringway/bus';
import { expect, test } from 'vitest';
import { random } from '../support/random.js';
import { seedFor } from '../support/seed.js';
import { aborted, errorLog, turn, until } from './support.js';

const boom = new Error('boom');

function carrying(values, capacity, translate, options) {
  const [source, rx] = mpsc.unbounded();
  const [tx, sink] = mpsc.bounded(capacity);
  const { seen, onError } = errorLog();
  source.trySendMany(values);
  const carrier = carry(rx, tx, translate, { onError, ...options });
  return { source, rx, sink, carrier, unsent: () => seen.flatMap(({ error }) => error.unsent) };
}

test.each([
  ['moves', undefined, [1, undefined, 3], [1, undefined, 3]],
  ['translates', (n) => [n], [1, 2], [[1], [2]]],
  ['drops', async (n) => (n % 2 ? n : undefined), [1, 2, 3], [1, 3]],
  [
    'expands',
    (text) =>
      (function* () {
        yield* text;
      })(),
    ['ab', '', 'c'],
    ['a', 'b', 'c'],
  ],
  [
    'expands slowly',
    async function* (n) {
      yield* [n, undefined];
    },
    [1],
    [1, undefined],
  ],
])('it %s, and passes the closure on', async (_, translate, values, expected) => {
  const { source, sink, carrier } = carrying(values, 1, translate);
  source.close();
  const received = [];
  for await (const value of sink) received.push(value);
  expect(received).toEqual(expected);
  await carrier.done;
});

test('a full target holds the source back', async () => {
  const { rx, sink } = carrying([1, 2, 3, 4, 5], 2);
  await until(() => sink.isFull && rx.length < 3);
  await turn();
  expect([sink.length, rx.length]).toEqual([2, 2]);
});

test('a reason passes downstream, after the messages', async () => {
  const { source, sink, carrier } = carrying([1], 1);
  source.close(boom);
  await carrier.done;
  expect(await sink.recv()).toBe(1);
  await expect(sink.recv()).rejects.toMatchObject({ cause: boom });
});

test.each([[[]], [[1, 2]]])('a closure passes upstream, after %j', async (values) => {
  const { source, sink, carrier, unsent } = carrying(values, 1);
  await until(() => source.isEmpty);
  sink.close(boom);
  await carrier.done;
  await expect(source.send(9)).rejects.toMatchObject({ cause: boom });
  expect(unsent()).toEqual(values.slice(1));
});

test('a failed translation fails the task and closes both sides with the error', async () => {
  const { source, sink, carrier } = carrying([1], 1, () => Promise.reject(boom));
  await expect(carrier.done).rejects.toBe(boom);
  await expect(sink.recv()).rejects.toMatchObject({ cause: boom });
  await expect(source.send(2)).rejects.toMatchObject({ cause: boom });
});

test("some other channel's closure in a translation is a failure too", async () => {
  const closed = new ClosedError('elsewhere');
  const { source, carrier } = carrying([1], 1, () => Promise.reject(closed));
  source.close();
  await expect(carrier.done).rejects.toBe(closed);
});

test('a shared target passes its reason upstream, and a value that it refuses fails', async () => {
  const start = () => {
    const [[source, rx], [tx, sink]] = [mpsc.bounded(1), mpsc.shared(1, { codec: codec.u8 })];
    return { source, sink, done: carry(rx, tx).done };
  };
  const [closing, refusing] = [start(), start()];
  closing.sink.close('why');
  await closing.done;
  await expect(closing.source.send(1)).rejects.toMatchObject({ cause: 'why' });
  refusing.source.trySend(-1);
  await expect(refusing.done).rejects.toMatchObject({ name: 'EncodeError', unsent: [-1] });
});

test('whenever it is cancelled, each message is delivered, reported or unread', async () => {
  const below = random(seedFor('carry'));
  const values = [1, 2, 3, 4, 5, 6];
  for (let round = 0; round < 300; round++) {
    const translate = [undefined, (n) => n, async (n) => n][below(3)];
    const { rx, sink, carrier, unsent } = carrying(values, 1 + below(5), translate);
    for (let ticks = below(30); ticks > 0; ticks--) await undefined;
    carrier.cancel();
    await carrier.done;
    const delivered = [];
    for await (const value of sink) delivered.push(value);
    expect([...delivered, ...unsent(), ...rx.tryRecvMany(9)]).toEqual(values);
  }
});

test('a cancelled translation reports its input', async () => {
  const slow = (_, { signal }) => aborted(signal).then(() => signal.throwIfAborted());
  const { carrier, unsent } = carrying([1], 1, slow);
  await carrier[Symbol.asyncDispose]();
  expect(unsent()).toEqual([1]);
});

test('preventClose leaves the target open, so a reason fails the task', async () => {
  const { source, sink, carrier } = carrying([], 1, undefined, { preventClose: true });
  source.close(boom);
  await expect(carrier.done).rejects.toMatchObject({ cause: boom });
  expect(sink.isClosed).toBe(false);
});

test('swapped ends are refused', () => {
  expect(() => carry(...mpsc.bounded(1))).toThrow('rx must be the receiver');
});
