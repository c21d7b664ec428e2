import { equal, pending, same } from '../support/assert.js';
import { recvForms, sendForms, take } from '../support/forms.js';
import { all, buffered, onlyShared, shared, waiting } from '../support/kinds.js';
import { behaviour } from '../support/suite.js';
import { job, parked, start } from '../support/threads.js';

const test = behaviour('call forms');

test('every way to send meets every way to receive', buffered, async (kind) => {
  for (const send of Object.values(sendForms)) {
    for (const receive of Object.values(recvForms)) {
      const [tx, rx] = kind.open(2, { maxMessageBytes: 256 });
      await send(tx, [kind.of(7)]);
      equal(await receive(rx, 3), [kind.of(7)], `${send.name} to ${receive.name}`);
      equal(rx.length, 0);
    }
  }
});

test('every way to send wakes a waiting receiver', all, async (kind) => {
  for (const send of Object.values(sendForms)) {
    const [tx, rx] = kind.open();
    const received = rx.recv();
    await pending(received);
    await send(tx, [kind.of(7)]);
    equal(await received, kind.of(7), send.name);
  }
});

test('every way to receive wakes a waiting sender', waiting, async (kind) => {
  for (const receive of Object.values(recvForms)) {
    const [tx, rx, held] = kind.openFull(1);
    const sent = tx.send(7);
    await pending(sent);
    equal(await receive(rx, 1), [held[0] ?? 7], receive.name);
    same(await sent, undefined);
  }
});

const receiveOnce = job(({ rx, form }, { ready }) => {
  ready();
  return recvForms[form](rx, 5);
});

test('a send wakes a receiver parked in another thread', shared, async (kind) => {
  for (const form of ['recv', 'recvMany', 'recvSync', 'recvManySync']) {
    const [tx, rx] = kind.open();
    const run = start(kind, receiveOnce, { rx, form });
    await parked(run);
    await tx.send(kind.of(7));
    equal(await run.result, [kind.of(7)], form);
  }
});

const sendOnce = job(({ tx, form }, { ready }) => {
  ready();
  return sendForms[form](tx, [7]);
});

test('a receive wakes a sender parked in another thread', onlyShared(waiting), async (kind) => {
  for (const form of ['send', 'sendMany', 'sendSync', 'sendManySync']) {
    const [tx, rx, held] = kind.openFull(40);
    const run = start(kind, sendOnce, { tx, form });
    await parked(run);
    // One free place has to be enough, however large the ring.
    const first = await rx.recv();
    await run.result;
    equal([first, ...(await take(rx, held.length))], [...held, 7], form);
  }
});
