import { attach, ClosedError, revoke, spsc } from 'ringway';
import { equal, rejects, throws } from '../support/assert.js';
import { drain, sum } from '../support/forms.js';
import { all, buffered, ofTopology, onlyShared, queues, shared } from '../support/kinds.js';
import { behaviour, need } from '../support/suite.js';
import { job, results, several, start } from '../support/threads.js';

const test = behaviour('tokens');

test('transfer gives the handle up, and the token counts as live', shared, async (kind) => {
  const [tx, rx] = kind.open();
  const token = tx.transfer();
  throws(() => tx.trySend(kind.of(1)), ClosedError, { message: /transfer/ });
  throws(() => tx.transfer(), ClosedError);
  tx.close();
  equal([tx.isClosed, rx.isClosed], [true, false]);
  const moved = attach(structuredClone(token));
  equal('clone' in moved, kind.manySenders);
  const [received] = await Promise.all([rx.recv(), moved.send(kind.of(2))]);
  equal(received, kind.of(2));
  moved.close();
  equal(rx.isClosed, true);
});

test('a receiver goes on where it was, move after move', onlyShared(queues), (kind) => {
  let [tx, rx] = kind.open(3);
  tx.trySendMany(kind.range(0, 2));
  for (let i = 0; i < 10; i++) {
    const token = rx.transfer();
    tx = attach(tx.transfer());
    equal([tx.trySend(kind.of(i + 2)), tx.isClosed], [true, false]);
    rx = attach(token);
    equal([rx.tryRecv(), rx.length], [kind.of(i), 2]);
  }
});

const dropping = shared.filter((kind) => kind.overflow !== 'wait');

test('a receiver keeps its count of drops', dropping, (kind) => {
  const [tx, rx] = kind.open(1);
  tx.trySendMany(kind.range(0, 3));
  const token = rx.transfer();
  tx.trySend(kind.of(3));
  const moved = attach(token);
  moved.tryRecv();
  equal(moved.dropped, 3);
});

test('transfer rejects the pending calls, which take nothing', shared, async (kind) => {
  const [tx, rx] = kind.open();
  const refused = rejects(rx.recv(), ClosedError);
  const token = rx.transfer();
  const sent = tx.send(kind.of(1));
  await refused;
  equal(await attach(token).recv(), kind.of(1));
  await sent;
});

test('a token attaches once only, even after its place is reused', shared, (kind) => {
  for (const end of kind.open(2, { handles: 2 })) {
    const spare = end.clone?.();
    const token = end.transfer();
    const copy = structuredClone(token);
    const handle = attach(token);
    const refused = () => throws(() => attach(copy), Error, { message: /attached|once/ });
    refused();
    const again = handle.transfer();
    refused();
    attach(again).close();
    spare?.clone().transfer();
    refused();
  }
});

const attachAll = job(({ tokens }) =>
  tokens.map((token) => {
    try {
      return Boolean(attach(token));
    } catch {
      return false;
    }
  }),
);

test('of threads that race to attach a token, one wins', shared, async (kind) => {
  const ends = Array.from({ length: 20 }, () => kind.open(1, { maxMessageBytes: 256 })).flat();
  const tokens = ends.map((end) => end.transfer());
  const wins = await results([0, 1, 2].map(() => start(kind, attachAll, { tokens })));
  for (const i of tokens.keys()) equal(sum(wins.map((each) => Number(each[i]))), 1, 'winners');
});

test('a handle that is posted without transfer() gets a clear error', all, (kind) => {
  // The hint rides on what the runtime quotes in its own error, and Bun and Firefox quote nothing.
  const isTerse = globalThis.Bun || globalThis.navigator?.userAgent.includes('Firefox');
  const message = isTerse ? /can ?not be cloned|unsupported type/ : /transfer\(\)/;
  for (const end of kind.open()) {
    throws(() => structuredClone({ end }), Error, { message });
    equal(end.isClosed, false);
  }
});

test('attach and revoke refuse what is not a token', () => {
  need('sharing');
  for (const bad of [undefined, null, 7, {}, ...spsc.bounded(1), ...spsc.shared(1)]) {
    throws(() => attach(bad), TypeError, { message: /token/ });
    throws(() => revoke(bad), TypeError, { message: /token/ });
  }
});

test(
  'a token that is attached after the closure still drains',
  onlyShared(buffered),
  async (kind) => {
    const [tx, rx] = kind.open();
    const token = rx.transfer();
    tx.trySend(kind.of(1));
    tx.close();
    equal(await drain(attach(token)), [kind.of(1)]);
  },
);

const competing = onlyShared(ofTopology('mpmc'));

test('handles attached in one thread wait in one line', competing, async (kind) => {
  const [tx, rx] = kind.open(8);
  const receivers = several(rx, 3).map((each) => attach(structuredClone(each.transfer())));
  const receives = [2, 0, 1, 0, 2, 1].map((receiver) => receivers[receiver].recv());
  await tx.sendMany([0, 1, 2, 3, 4, 5]);
  equal(await Promise.all(receives), [0, 1, 2, 3, 4, 5]);
});
