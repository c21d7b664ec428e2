import { AbortError, ClosedError, codec, TimeoutError } from 'ringway';
import { equal, rejects, throws } from '../support/assert.js';
import { untilClosed } from '../support/forms.js';
import { all, lossless, queues } from '../support/kinds.js';
import { behaviour } from '../support/suite.js';
import { job, start } from '../support/threads.js';

const test = behaviour('recvInto');
const numeric = all.filter((kind) => kind.numeric && kind.topology !== 'topic');
const numericQueues = numeric.filter((kind) => queues.includes(kind));
const FORMS = ['recvInto', 'tryRecvInto', 'recvIntoSync'];

test('fills the start of the array, and returns the count', numericQueues, async (kind) => {
  const [tx, rx] = kind.open(5);
  // Five does not divide the ring, so the laps wrap at different places.
  for (const form of [...FORMS, ...FORMS]) {
    const target = new Int32Array(6).fill(-1);
    tx.trySendMany(Int32Array.of(1, 2, 3, 4, 5));
    equal(await rx[form](target.subarray(1, 4)), 3, form);
    equal(target, Int32Array.of(-1, 1, 2, 3, -1, -1));
    equal(await rx[form](target), 2, form);
    equal(target, Int32Array.of(4, 5, 2, 3, -1, -1));
  }
});

test('waits, gives up and ends like any receive', numeric, async (kind) => {
  const [tx, rx] = kind.open();
  const target = new Int32Array(2);
  equal(rx.tryRecvInto(target), 0);
  await rejects(rx.recvInto(target, { timeout: 0 }), TimeoutError);
  await rejects(rx.recvInto(target, { signal: AbortSignal.abort() }), AbortError);
  const count = rx.recvInto(target);
  await tx.send(7);
  equal([await count, target], [1, Int32Array.of(7, 0)]);
  tx.close();
  for (const form of FORMS) await rejects((async () => rx[form](target))(), ClosedError);
});

test('refuses the wrong kind of array, and takes nothing', numericQueues, async (kind) => {
  const [tx, rx] = kind.open();
  tx.trySend(300);
  for (const target of [new Uint8Array(2), [0, 0], undefined]) {
    throws(() => rx.tryRecvInto(target), TypeError, { message: /Int32Array/ });
    await rejects(rx.recvInto(target), TypeError);
  }
  equal(rx.tryRecv(), 300);
});

const EXTREMES = {
  f64: Float64Array.of(-0, Number.NaN, Number.MAX_VALUE),
  f32: Float32Array.of(-0, Infinity, 0.1),
  i32: Int32Array.of(-(2 ** 31), 0, 2 ** 31 - 1),
  u32: Uint32Array.of(0, 2 ** 31, 2 ** 32 - 1),
  i16: Int16Array.of(-32768, 0, 32767),
  u16: Uint16Array.of(0, 32768, 65535),
  i8: Int8Array.of(-128, 0, 127),
  u8: Uint8Array.of(0, 128, 255),
  i64: BigInt64Array.of(-(2n ** 63n), 0n, 2n ** 63n - 1n),
  u64: BigUint64Array.of(0n, 2n ** 63n, 2n ** 64n - 1n),
};

test('carries the extremes of every numeric codec', numericQueues, (kind) => {
  for (const [name, values] of Object.entries(EXTREMES)) {
    const [tx, rx] = kind.open(3, { codec: codec[name] });
    const target = new values.constructor(3);
    for (const value of values) tx.trySend(value);
    equal([rx.tryRecvInto(target), target], [3, values], name);
    tx.trySendMany(values);
    equal([rx.tryRecv(), ...rx.tryRecvMany(2)], [...values], name);
  }
});

const fill = job(({ rx }) => {
  const target = new Int32Array(13);
  return untilClosed(() => target.subarray(0, rx.recvIntoSync(target)));
});

const wholesale = numeric.filter((kind) => lossless.includes(kind));

test('moves typed arrays between threads whole and in order', wholesale, async (kind) => {
  const [tx, rx] = kind.open(50);
  const values = kind.range(0, kind.form === 'rendezvous' ? 300 : 10_000);
  const run = start(kind, fill, { rx });
  await tx.sendMany(Int32Array.from(values));
  tx.close();
  equal(await run.result, values);
});
