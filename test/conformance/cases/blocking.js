import { DeadlockError, TimeoutError } from 'ringway';
import { equal, ok, throws } from '../support/assert.js';
import { drain, take } from '../support/forms.js';
import { local, lossless, onlyShared, shared, waiting } from '../support/kinds.js';
import { behaviour, need } from '../support/suite.js';
import { job, parked, start } from '../support/threads.js';

const test = behaviour('blocking');
const localWaiting = waiting.filter((kind) => !kind.shared);

test('a local receive that would wait throws DeadlockError', local, async (kind) => {
  const [tx, rx] = kind.open();
  throws(() => rx.recvSync(), DeadlockError, { message: /recv\(\)/ });
  throws(() => rx.recvManySync(2, { timeout: 60_000 }), DeadlockError, { message: /recvMany\(\)/ });
  throws(() => rx.valuesSync({ preventClose: true }).next(), DeadlockError);
  const [received] = await Promise.all([rx.recv(), tx.send(kind.of(1))]);
  equal(received, kind.of(1));
});

test('a local send that would wait throws DeadlockError, unsent', localWaiting, async (kind) => {
  const [tx, rx] = kind.open(2);
  const unsent = kind.range(tx.capacity, 4);
  throws(() => tx.sendManySync([0, 1, 2, 3]), DeadlockError, { unsent, message: /sendMany\(\)/ });
  throws(() => tx.sendSync(9), DeadlockError, { unsent: [9], message: /send\(\)/ });
  tx.close();
  equal(await drain(rx), kind.range(0, tx.capacity));
});

test('a blocked receive times out, no sooner than asked', shared, (kind) => {
  need('blocking');
  const [, rx] = kind.open();
  const began = performance.now();
  throws(() => rx.recvSync({ timeout: 5 }), TimeoutError);
  ok(performance.now() - began >= 4, 'the timeout came early');
  throws(() => rx.recvManySync(2, { timeout: 0 }), TimeoutError);
});

test('a blocked send times out, undelivered', onlyShared(waiting), async (kind) => {
  need('blocking');
  const [tx, rx] = kind.open(2);
  const unsent = kind.range(tx.capacity, 4);
  throws(() => tx.sendManySync([0, 1, 2, 3], { timeout: 2 }), TimeoutError, { unsent });
  throws(() => tx.sendSync(9, { timeout: 0 }), TimeoutError, { unsent: [9] });
  tx.close();
  equal(await drain(rx), kind.range(0, tx.capacity));
});

const receiveBehind = job(async ({ rx }, { ready }) => {
  const first = rx.recv();
  ready();
  const second = rx.recvSync();
  return [await first, second];
});

test(
  'a blocking receive keeps its place behind an async one',
  onlyShared(lossless),
  async (kind) => {
    const [tx, rx] = kind.open();
    const run = start(kind, receiveBehind, { rx });
    await parked(run);
    await tx.sendMany([1, 2]);
    equal(await run.result, [1, 2]);
  },
);

const sendBehind = job(({ tx }, { ready }) => {
  const first = tx.sendMany([1, 2, 3]);
  ready();
  tx.sendSync(4);
  return first;
});

test('a blocking send keeps its place behind an async one', onlyShared(waiting), async (kind) => {
  const [tx, rx] = kind.open(1);
  const run = start(kind, sendBehind, { tx });
  await parked(run);
  equal(await take(rx, 4), [1, 2, 3, 4]);
  await run.result;
});
