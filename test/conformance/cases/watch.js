import { ClosedError, codec, EMPTY, EncodeError, watch } from 'ringway';
import { equal, ok, pending, same, throws } from '../support/assert.js';
import { drain } from '../support/forms.js';
import { ofTopology, onlyShared } from '../support/kinds.js';
import { behaviour } from '../support/suite.js';
import { job, parked, results, several, start } from '../support/threads.js';

const test = behaviour('watch');
const kinds = ofTopology('watch');

test('the initial value is current, and counts as seen', kinds, async (kind) => {
  const [, rx] = kind.open();
  equal([rx.current, rx.clone().current], [-1, -1]);
  await pending(rx.recv());
});

test('a receive gives the latest value once, and counts those it replaced', kinds, (kind) => {
  const [tx, rx] = kind.open();
  for (const value of [1, 2, 3]) equal([tx.isFull, tx.trySend(value)], [false, true]);
  equal([rx.current, rx.length], [3, 1], 'reading current marks nothing');
  equal([rx.tryRecvMany(9), rx.dropped, rx.current], [[3], 2, 3]);
  same(rx.tryRecv(), EMPTY);
  tx.trySend(3);
  equal(rx.tryRecv(), 3, 'an equal value is still a change');
});

test('each receiver sees a change for itself', kinds, async (kind) => {
  const [tx, rx] = kind.open();
  const waits = several(rx, 3).map((each) => each.recv());
  tx.clone().trySend(1);
  equal(await Promise.all(waits), [1, 1, 1]);
  same(rx.clone().tryRecv(), EMPTY);
  tx.trySend(2);
  equal([rx.clone().tryRecv(), rx.tryRecv()], [2, 2], 'a clone has seen what its parent has');
});

test('the last value outlives the senders, but not the handle', kinds, async (kind) => {
  const [tx, rx] = kind.open();
  tx.trySendMany([1, 2]);
  tx.close();
  equal([await drain(rx), rx.current], [[2], 2]);
  rx.close();
  throws(() => rx.current, ClosedError);
});

test('an initial value that cannot be sent is refused', kinds, (kind) => {
  const create = kind.shared ? watch.shared : watch.channel;
  throws(() => create(EMPTY, kind.options), EncodeError);
  if (kind.shared) throws(() => create(() => {}, kind.options), EncodeError);
});

/** Values of different sizes, each of which can be checked against itself. */
const SHAPES = {
  any: {
    make: (n) => ({ n, text: String(n % 10).repeat(n % 700), list: new Int32Array(200).fill(n) }),
    numberOf: (value) => value.n,
  },
  u64: {
    make: (n) => BigInt(n) * 0x100000001n,
    numberOf: (value) => Number(value >> 32n),
  },
};

const overwrite = job(({ tx, shape, id }) => {
  for (let n = 1; n <= 4000; n++) tx.sendSync(SHAPES[shape].make(n * 2 + id));
  tx.close();
});

const inspect = job(({ rx, shape }, { ready }) => {
  const { make, numberOf } = SHAPES[shape];
  const latest = [0, 0];
  const check = (value) => {
    const n = numberOf(value);
    equal(value, make(n), 'a torn value');
    ok(n >= latest[n % 2], `${n} came after ${latest[n % 2]}`);
    latest[n % 2] = n;
  };
  ready();
  for (const value of rx.valuesSync()) {
    check(value);
    for (let i = 0; i < 4; i++) check(rx.current);
  }
  return numberOf(rx.current);
});

test('a thread never sees a torn or an older value', onlyShared(kinds), async (kind) => {
  const shape = kind.numeric ? 'u64' : 'any';
  const [tx, rx] = watch.shared(SHAPES[shape].make(0), { codec: codec[shape] });
  const readers = several(rx, 2).map((rx) => start(kind, inspect, { rx, shape }));
  await parked(...readers);
  const writers = several(tx, 2).map((tx, id) => start(kind, overwrite, { tx, shape, id }));
  const [[a, b]] = await Promise.all([results(readers), results(writers)]);
  ok(a === b && a >= 8000, `the readers ended on ${a} and ${b}`);
});

test('the count of replaced values outlasts the handle', kinds, (kind) => {
  const [tx, rx] = kind.open();
  tx.trySendMany([1, 2, 3]);
  equal(rx.dropped, 2);
  rx.close();
  equal(rx.dropped, 2);
});
