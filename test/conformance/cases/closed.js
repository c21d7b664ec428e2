import { equal, pending, same } from '../support/assert.js';
import { all, buffered, ofTopology } from '../support/kinds.js';
import { behaviour } from '../support/suite.js';
import { job, start } from '../support/threads.js';

const test = behaviour('closed()');

test(
  'resolves on a receiver only once it is drained, and takes nothing',
  buffered,
  async (kind) => {
    const [tx, rx] = kind.open();
    const closed = rx.closed();
    tx.trySend(kind.of(1));
    tx.close('a reason does not reject it');
    await pending(closed);
    equal(rx.tryRecv(), kind.of(1));
    same(await closed, undefined);
    equal(rx.isClosed, true);
  },
);

test('resolves when the handle itself is closed', all, async (kind) => {
  for (const end of kind.open()) {
    const own = end.clone?.() ?? end;
    const calls = [own.closed(), own.closed()];
    own.close();
    await Promise.all([...calls, own.closed()]);
    equal(own.isClosed, true);
  }
});

const awaitClosure = job(async ({ end }, { ready }) => {
  const closed = end.closed();
  await pending(closed);
  ready();
  await closed;
  return end.isClosed;
});

test('resolves when the other side goes, across threads too', all, async (kind) => {
  for (const side of [0, 1]) {
    const ends = kind.open();
    const run = start(kind, awaitClosure, { end: ends[side] });
    await run.ready;
    ends[1 - side].close();
    equal(await run.result, true);
  }
});

const competing = ofTopology('mpmc').filter((kind) => kind.form !== 'rendezvous');

test('resolves when another receiver takes the last message', competing, async (kind) => {
  const [tx, rx] = kind.open();
  tx.trySend(1);
  tx.close();
  const run = start(kind, awaitClosure, { end: rx.clone() });
  await run.ready;
  equal(rx.tryRecv(), 1);
  equal(await run.result, true);
});
