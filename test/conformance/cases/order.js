import { ClosedError, EMPTY, select } from 'ringway';
import { equal, pending, same, throws } from '../support/assert.js';
import { take } from '../support/forms.js';
import { buffered, lossless, ofTopology, waiting } from '../support/kinds.js';
import { behaviour } from '../support/suite.js';
import { several } from '../support/threads.js';

const test = behaviour('order');

test('sends that nobody awaits take effect in call order', lossless, async (kind) => {
  const [tx, rx] = kind.open(2);
  const sends = [tx.send(0), tx.sendMany([1, 2, 3, 4]), tx.send(5), tx.sendMany([6]), tx.send(7)];
  equal(await take(rx, 8), kind.range(0, 8));
  await Promise.all(sends);
});

test('receives that nobody awaits take effect in call order', lossless, async (kind) => {
  const [tx, rx] = kind.open(2);
  const receives = [rx.recv(), rx.recvMany(1), rx.values().next(), select({ rx }), rx.recv()];
  await tx.sendMany([0, 1, 2, 3, 4]);
  const [a, [b], c, d, e] = await Promise.all(receives);
  equal([a, b, c.value, d.value, e], [0, 1, 2, 3, 4]);
});

test('a later send does not overtake a waiting one', waiting, async (kind) => {
  const [tx, rx, held] = kind.openFull(1);
  const first = tx.send(1);
  const taken = rx.tryRecv();
  const overtook = tx.trySend(-1);
  const second = tx.send(2);
  equal(overtook, false);
  equal([taken, ...(await take(rx, held.length + 1))], [...held, 1, 2]);
  await Promise.all([first, second]);
});

test('a later receive does not overtake a waiting one', buffered, async (kind) => {
  const [tx, rx] = kind.open();
  const first = rx.recv();
  tx.trySend(kind.of(1));
  if (kind.topology === 'oneshot') throws(() => rx.tryRecv(), ClosedError);
  else same(rx.tryRecv(), EMPTY);
  equal(await first, kind.of(1));
});

const manySenders = waiting.filter((kind) => kind.manySenders);

test('waiting senders are served first come, first served', manySenders, async (kind) => {
  const [tx, rx, held] = kind.openFull(1);
  const senders = several(tx, 3);
  const sends = [2, 0, 1, 0, 2, 1].map((sender, i) => senders[sender].send(i));
  equal(await take(rx, held.length + 6), [...held, 0, 1, 2, 3, 4, 5]);
  await Promise.all(sends);
});

test('waiting receivers are served first come, first served', ofTopology('mpmc'), async (kind) => {
  const [tx, rx] = kind.open(8);
  const receivers = several(rx, 3);
  const receives = [2, 0, 1, 0, 2, 1].map((receiver) => receivers[receiver].recv());
  await tx.sendMany([0, 1, 2, 3, 4, 5]);
  equal(await Promise.all(receives), [0, 1, 2, 3, 4, 5]);
});

test('a waiting call holds up no other channel', waiting, async (kind) => {
  const [stuckTx] = kind.openFull();
  const [tx, rx] = kind.open();
  const stuck = stuckTx.send(1);
  const [received] = await Promise.all([rx.recv(), tx.send(2)]);
  equal(received, 2);
  await pending(stuck);
});
