import { ClosedError } from 'ringway';
import { equal, pending, rejects, throws } from '../support/assert.js';
import { drain, sorted, take } from '../support/forms.js';
import { all, lossless, onlyShared, waiting } from '../support/kinds.js';
import { behaviour } from '../support/suite.js';
import { job, results, several, start } from '../support/threads.js';

const test = behaviour('clones');
const manySenders = all.filter((kind) => kind.manySenders);
const manyReceivers = all.filter((kind) => kind.manyReceivers);

test('closing one sender leaves the rest alive', manySenders, async (kind) => {
  const [tx, rx] = kind.open();
  const grandchild = several(tx, 2).map((each) => [each.clone(), each.close()][0]);
  grandchild[0].close();
  const received = rx.recv();
  await pending(received);
  await grandchild[1].send(kind.of(1));
  equal(await received, kind.of(1));
  grandchild[1].close();
  await rejects(rx.recv(), ClosedError);
});

test('closing one receiver leaves the rest alive', manyReceivers, async (kind) => {
  const [tx, rx] = kind.open();
  const clone = rx.clone();
  const own = rejects(rx.recv(), ClosedError);
  const received = clone.recv();
  rx.close('only this one');
  await own;
  await tx.send(kind.of(1));
  equal([await received, tx.isClosed], [kind.of(1), false]);
  clone.close();
  equal(tx.isClosed, true);
});

const blocking = waiting.filter((kind) => kind.manySenders);

test("closing one sender leaves another's send waiting", blocking, async (kind) => {
  const [tx, rx, held] = kind.openFull();
  const own = rejects(tx.send(1), ClosedError, { unsent: [1] });
  const other = tx.clone().send(2);
  tx.close();
  await own;
  equal(await take(rx, held.length + 1), [...held, 2]);
  await other;
});

const cloneable = all.filter((kind) => kind.manySenders || kind.manyReceivers);

test('a side holds 64 live handles, and reuses the places of closed ones', cloneable, (kind) => {
  const [tx, rx] = kind.open();
  for (let round = 0; round < 4; round++) {
    const clones = [tx, rx].flatMap((end) => several(end, 64).slice(1));
    for (const clone of clones) equal(clone.isClosed, false);
    for (const clone of clones) clone.close();
  }
  equal([tx.isClosed, rx.isClosed], [false, false]);
});

test('a clone past the limit is refused by name', onlyShared(cloneable), (kind) => {
  for (const end of kind.open(2, { handles: 3 }).filter((each) => each.clone)) {
    const [, second] = several(end, 3);
    throws(() => end.clone(), RangeError, { message: /handles/ });
    second.close();
    equal(end.clone().isClosed, false);
  }
});

test('a closed handle cannot disturb the one that took its place', cloneable, async (kind) => {
  const ends = kind.open(2, { handles: 2 });
  const [tx, rx] = ends.map((end) => {
    if (!end.clone) return end;
    const stale = end.clone();
    stale.close();
    const heir = end.clone();
    end.close();
    stale.close();
    stale.seal?.();
    equal(stale.isClosed, true);
    return heir;
  });
  const [received] = await Promise.all([rx.recv(), tx.send(kind.of(1))]);
  equal(received, kind.of(1));
});

const churn = job(async ({ tx, id }, { kind }) => {
  for (let i = 0; i < 200; i++) {
    const next = tx.clone();
    tx.close();
    tx = next;
    await tx.send(kind.of(id * 200 + i));
  }
  tx.close();
});

const relayed = lossless.filter((kind) => kind.manySenders);

test('senders that keep handing over to clones never look closed', relayed, async (kind) => {
  const [tx, rx] = kind.open(8);
  const runs = several(tx, 3).map((tx, id) => start(kind, churn, { tx, id }));
  const [received] = await Promise.all([drain(rx), results(runs)]);
  equal(sorted(received), kind.range(0, 600));
});

test('a clone made after the other side has gone is closed too', cloneable, async (kind) => {
  const [[tx, gone], [silent, rx]] = [kind.open(), kind.open()];
  gone.close('first');
  silent.close('second');
  if (tx.clone) await rejects(tx.clone().send(kind.of(1)), ClosedError, { cause: 'first' });
  if (rx.clone) await rejects(rx.clone().recv(), ClosedError, { cause: 'second' });
});
