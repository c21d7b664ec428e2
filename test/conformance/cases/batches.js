import { AbortError, ClosedError } from 'ringway';
import { equal, rejects, throws } from '../support/assert.js';
import { drain, sorted, take } from '../support/forms.js';
import { all, lossless, ofTopology, queues, waiting } from '../support/kinds.js';
import { behaviour } from '../support/suite.js';
import { job, parked, results, several, start } from '../support/threads.js';

const test = behaviour('batches');
const bounded = waiting.filter((kind) => kind.form === 'bounded');

test('a batch larger than the capacity goes through in order', lossless, async (kind) => {
  const [tx, rx] = kind.open(3);
  const [received] = await Promise.all([take(rx, 50), tx.sendMany(kind.range(0, 50))]);
  equal(received, kind.range(0, 50));
});

const ENDINGS = {
  'the receiver closes': [ClosedError, ({ rx }) => rx.close()],
  'the sender closes': [ClosedError, ({ tx }) => tx.close()],
  'the channel is sealed': [ClosedError, ({ rx }) => rx.seal()],
  'it is aborted': [AbortError, ({ controller }) => controller.abort()],
};

for (const [when, [type, end]] of Object.entries(ENDINGS)) {
  test(`a batch gives back the rest when ${when} midway`, waiting, async (kind) => {
    const [tx, rx] = kind.open(3);
    const controller = new AbortController();
    const failed = rejects(tx.sendMany(kind.range(0, 20), { signal: controller.signal }), type);
    const received = await take(rx, 5);
    const buffered = rx.length;
    end({ tx, rx, controller });
    const { unsent } = await failed;
    tx.close();
    const rest = when === 'the receiver closes' ? kind.range(5, 5 + buffered) : await drain(rx);
    equal([...received, ...rest, ...unsent], kind.range(0, 20));
  });
}

test('trySendMany says how many fitted', bounded, (kind) => {
  const [tx, rx] = kind.open(5);
  const counts = [[0, 1], [], [2, 3, 4, 5, 6], [7]].map((values) => tx.trySendMany(values));
  equal(counts, [2, 0, 3, 0]);
  equal(rx.tryRecvMany(9), [0, 1, 2, 3, 4]);
});

test('an empty batch never waits', waiting, async (kind) => {
  const [tx, rx, held] = kind.openFull();
  await tx.sendMany([]);
  tx.sendManySync([]);
  equal(rx.length, held.length);
});

test('a batch may be a typed array of any kind, or any array-like', lossless, async (kind) => {
  const [tx, rx] = kind.open(3);
  const sends = [
    tx.sendMany(Int32Array.of(-1, 0, 1, 2, 3, 4).subarray(1)),
    tx.sendMany(Float64Array.of(5, 6)),
    tx.sendMany({ length: 2, 0: 7, 1: 8 }),
  ];
  equal(await take(rx, 9), kind.range(0, 9));
  await Promise.all(sends);
});

test('recvMany waits for one, and takes no more than max', queues, async (kind) => {
  const [tx, rx] = kind.open(8);
  const first = rx.recvMany(5);
  tx.trySend(kind.of(0));
  equal(await first, [kind.of(0)]);
  tx.trySendMany(kind.range(1, 9));
  equal(await rx.recvMany(3), kind.range(1, 4));
  equal(rx.recvManySync(2), kind.range(4, 6));
  tx.close();
  equal(await rx.recvMany(Infinity), kind.range(6, 9), 'a closure does not spoil the last batch');
});

test('one batch wakes several waiting receives', queues, async (kind) => {
  const [tx, rx] = kind.open();
  const receives = [rx.recv(), rx.recv(), rx.recv()];
  tx.trySendMany(kind.range(0, 3));
  equal(await Promise.all(receives), kind.range(0, 3));
});

const receiveOne = job(({ rx }, { ready, canBlock }) => {
  ready();
  return canBlock ? rx.recvSync() : rx.recv();
});

test('one batch wakes several waiting receivers', ofTopology('mpmc'), async (kind) => {
  const [tx, rx] = kind.open();
  const runs = several(rx, 4).map((rx) => start(kind, receiveOne, { rx }));
  await parked(...runs);
  await tx.sendMany([0, 1, 2, 3]);
  equal(sorted(await results(runs)), [0, 1, 2, 3]);
});

const sendOne = job(({ tx, id }, { ready, canBlock }) => {
  ready();
  return canBlock ? tx.sendSync(id) : tx.send(id);
});

test('one batch receive wakes several waiting senders', bounded, async (kind) => {
  const [tx, rx, held] = kind.openFull(4);
  const runs = several(tx, 4).map((tx, id) => start(kind, sendOne, { tx, id }));
  await parked(...runs);
  equal(rx.tryRecvMany(4), held);
  await results(runs);
  equal(sorted(rx.tryRecvMany(4)), kind.range(0, runs.length));
});

test('a max of 0 gives no values, at once, until the channel is closed', all, async (kind) => {
  const [tx, rx] = kind.open();
  const received = rx.recv();
  equal([rx.tryRecvMany(0), await rx.recvMany(0), rx.recvManySync(0)], [[], [], []]);
  if (kind.numeric && kind.topology !== 'topic') equal(await rx.recvInto(new Int32Array(0)), 0);
  await tx.send(kind.of(1));
  equal(await received, kind.of(1));
  tx.close();
  throws(() => rx.tryRecvMany(0), ClosedError);
});
