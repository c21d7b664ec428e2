import { ClosedError } from 'ringway';
import { equal, pending, rejects } from '../support/assert.js';
import { drain, untilClosed } from '../support/forms.js';
import { ofTopology } from '../support/kinds.js';
import { behaviour } from '../support/suite.js';
import { job, parked, results, several, start } from '../support/threads.js';

const test = behaviour('broadcast');
const kinds = ofTopology('spmc');
const holding = kinds.filter((kind) => kind.overflow === 'wait');

test('every receiver gets every message', kinds, (kind) => {
  const [tx, rx] = kind.open();
  const receivers = several(rx, 3);
  tx.trySendMany([1, 2, 3]);
  for (const each of receivers) equal(each.tryRecvMany(9), [1, 2, 3]);
});

test("a clone starts at its parent's position", kinds, async (kind) => {
  const [tx, rx] = kind.open();
  const slower = rx.clone();
  tx.trySendMany([1, 2, 3]);
  rx.tryRecv();
  const clone = rx.clone();
  rx.close();
  tx.trySend(4);
  tx.close();
  equal([clone.length, slower.length, tx.isClosed], [3, 4, true]);
  equal(await drain(clone), [2, 3, 4]);
  equal([clone.isClosed, slower.isClosed], [true, false]);
  equal(await drain(slower.clone()), [1, 2, 3, 4]);
});

test('the slowest receiver holds the sender back', holding, async (kind) => {
  const [tx, slow, held] = kind.openFull();
  const fast = slow.clone();
  equal(fast.tryRecvMany(9), held);
  equal([tx.length, tx.isFull, tx.trySend(1)], [2, true, false]);
  const sent = tx.send(1);
  await pending(sent);
  slow.tryRecv();
  await sent;
  equal(fast.tryRecv(), 1);
});

const sendThree = job(async ({ tx }, { ready, canBlock }) => {
  ready();
  await (canBlock ? tx.sendManySync([1, 2, 3]) : tx.sendMany([1, 2, 3]));
  tx.close();
});

test('closing the slowest receiver frees the sender', holding, async (kind) => {
  const [tx, slow, held] = kind.openFull();
  const fast = slow.clone();
  equal(fast.tryRecvMany(9), held);
  const run = start(kind, sendThree, { tx });
  await parked(run);
  equal(fast.length, 0);
  slow.close();
  equal(await drain(fast), [1, 2, 3]);
  await run.result;
});

const hop = job(({ rx }) =>
  untilClosed(async () => {
    const next = rx.clone();
    rx.close();
    rx = next;
    return rx.recvMany(3);
  }),
);

test('a receiver that keeps handing over to clones misses nothing', holding, async (kind) => {
  const [tx, rx] = kind.open(4);
  const runs = several(rx, 2).map((rx) => start(kind, hop, { rx }));
  await tx.sendMany(kind.range(0, 1500));
  tx.close();
  for (const received of await results(runs)) equal(received, kind.range(0, 1500));
});

const dropping = kinds.filter((kind) => kind.overflow !== 'wait');

test('a drop is counted by each receiver that missed the message', dropping, (kind) => {
  const [tx, slow] = kind.open(2);
  const fast = slow.clone();
  const seen = [1, 2, 3].flatMap((value) => (tx.trySend(value) ? fast.tryRecvMany(9) : []));
  const expected = {
    'drop-newest': [[1, 2], 1, [1, 2], 1],
    'drop-oldest': [[1, 2, 3], 0, [2, 3], 1],
  };
  equal([seen, fast.dropped, slow.tryRecvMany(9), slow.dropped], expected[kind.overflow]);
});

test(
  'a receiver on standby holds nothing back, and its clones start afresh',
  kinds,
  async (kind) => {
    const [tx, rx] = kind.open(2);
    tx.trySendMany([1, 2]);
    rx.standBy();
    await tx.sendMany([3, 4, 5]);
    const clone = rx.clone();
    tx.trySend(6);
    equal([rx.tryRecvMany(9), clone.tryRecvMany(9), clone.dropped], [[], [6], 0]);
    clone.close();
    equal(tx.isClosed, false);
    tx.close();
    await rejects(rx.recv(), ClosedError);
  },
);

test('going on standby frees a waiting sender', holding, async (kind) => {
  const [tx, rx] = kind.openFull();
  const run = start(kind, sendThree, { tx });
  await parked(run);
  rx.standBy();
  await run.result;
});
