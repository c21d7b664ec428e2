import { AbortError, TimeoutError } from 'ringway';
import { equal, outcome, pending, rejects, turn } from '../support/assert.js';
import { drain, take } from '../support/forms.js';
import { all, buffered, ofTopology, onlyShared, waiting } from '../support/kinds.js';
import { behaviour } from '../support/suite.js';
import { job, parked, results, start } from '../support/threads.js';

const test = behaviour('timeouts and aborts');

test('a receive that times out takes nothing', all, async (kind) => {
  const [tx, rx] = kind.open();
  await rejects(rx.recv({ timeout: 1 }), TimeoutError, { unsent: [] });
  await rejects(rx.recvMany(2, { timeout: 0 }), TimeoutError);
  const sent = tx.send(kind.of(1));
  equal(await rx.recv({ timeout: Infinity }), kind.of(1));
  await sent;
});

test('a send that times out is never delivered', waiting, async (kind) => {
  const [tx, rx, held] = kind.openFull();
  await rejects(tx.send(1, { timeout: 1 }), TimeoutError, { unsent: [1] });
  await rejects(tx.sendMany([2, 3], { timeout: 0 }), TimeoutError, { unsent: [2, 3] });
  tx.close();
  equal(await drain(rx), held);
});

test('a timeout of 0 does not fail a call that need not wait', buffered, async (kind) => {
  const [tx, rx] = kind.open();
  await tx.send(kind.of(1), { timeout: 0 });
  equal(await rx.recv({ timeout: 0 }), kind.of(1));
});

test('a timeout too long for setTimeout does not fire at once', all, async (kind) => {
  const [, rx] = kind.open();
  const received = rx.recv({ timeout: 2 ** 40 });
  await pending(received);
  await pending(received);
});

test(
  "an abort carries the signal's reason, and leaves the channel usable",
  waiting,
  async (kind) => {
    const [tx, rx, held] = kind.openFull();
    const [, idle] = kind.open();
    const controller = new AbortController();
    const { signal } = controller;
    const calls = Promise.all([
      rejects(tx.send(1, { signal }), AbortError, { unsent: [1], cause: 'enough' }),
      rejects(tx.sendMany([2, 3], { signal }), AbortError, { unsent: [2, 3], cause: 'enough' }),
      rejects(idle.recv({ signal }), AbortError, { unsent: [], cause: 'enough' }),
    ]);
    controller.abort('enough');
    await calls;
    const sent = tx.send(4);
    equal(await take(rx, held.length + 1), [...held, 4]);
    await sent;
  },
);

test('an aborted signal fails even a call that need not wait', buffered, async (kind) => {
  const [tx, rx] = kind.open();
  const signal = AbortSignal.abort('early');
  const message = kind.of(1);
  await rejects(tx.send(message, { signal }), AbortError, { unsent: [message], cause: 'early' });
  await rejects(tx.sendMany([message], { signal }), AbortError, { unsent: [message] });
  equal(rx.length, 0);
  tx.trySend(message);
  await rejects(rx.recv({ signal }), AbortError);
  await rejects(rx.recvMany(1, { signal }), AbortError);
  equal(rx.tryRecv(), message);
});

test('a cancelled receiver passes its wake-up on', all, async (kind) => {
  for (const abortsFirst of [true, false]) {
    const [tx, rx] = kind.open();
    const controller = new AbortController();
    const first = outcome(rx.recv({ signal: controller.signal }));
    const second = outcome((kind.topology === 'mpmc' ? rx.clone() : rx).recv());
    if (abortsFirst) controller.abort();
    const sent = tx.send(kind.of(1));
    controller.abort();
    equal((await first).value ?? (await second).value, kind.of(1));
    await sent;
    tx.close();
  }
});

test('a cancelled sender passes its wake-up on', waiting, async (kind) => {
  const [tx, rx, held] = kind.openFull(1);
  const controller = new AbortController();
  const first = outcome(tx.send(1, { signal: controller.signal }));
  const second = (tx.clone?.() ?? tx).send(2);
  const taken = rx.recv();
  controller.abort();
  const expected = (await first).status === 'rejected' ? [...held, 2] : [...held, 1, 2];
  equal([await taken, ...(await take(rx, expected.length - 1))], expected);
  await second;
});

const waitThenLeave = job(async ({ rx }, { ready }) => {
  const controller = new AbortController();
  const abandoned = rejects(rx.recv({ signal: controller.signal }), AbortError);
  await turn();
  controller.abort();
  await abandoned;
  ready();
});

const receiveOne = job(({ rx }, { ready }) => {
  ready();
  return rx.recvSync();
});

const competing = onlyShared(ofTopology('mpmc'));

test('a thread that gave up waiting swallows no wake-up of another', competing, async (kind) => {
  const [tx, rx] = kind.open();
  await results([1, 2].map(() => start(kind, waitThenLeave, { rx: rx.clone() })));
  const run = start(kind, receiveOne, { rx });
  await parked(run);
  await tx.send(7);
  equal(await run.result, 7);
});
