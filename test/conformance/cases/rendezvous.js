import { ClosedError, EMPTY, TimeoutError } from 'ringway';
import { equal, outcome, pending, rejects, same, turn } from '../support/assert.js';
import { take } from '../support/forms.js';
import { onlyShared, rendezvous } from '../support/kinds.js';
import { behaviour } from '../support/suite.js';
import { job, start } from '../support/threads.js';

const test = behaviour('rendezvous');

test('a send completes only when a receiver takes the value', rendezvous, async (kind) => {
  const [tx, rx] = kind.open();
  equal([tx.trySend(1), tx.trySendMany([1])], [false, 0]);
  const sent = tx.send(2);
  await pending(sent);
  equal([tx.length, rx.length], [0, 0]);
  equal(rx.tryRecv(), 2);
  await sent;
  same(rx.tryRecv(), EMPTY);
});

test('trySend succeeds once for each waiting receive', rendezvous, async (kind) => {
  const [tx, rx] = kind.open();
  const receives = [rx.recv(), rx.recv()];
  equal(tx.trySend(1), true);
  equal(await receives[0], 1);
  equal([tx.trySend(2), tx.trySend(3)], [true, false]);
  equal(await receives[1], 2);
});

test('a call that gave up is no partner', rendezvous, async (kind) => {
  const [tx, rx] = kind.open();
  await rejects(rx.recv({ timeout: 0 }), TimeoutError);
  equal(tx.trySend(1), false);
  await rejects(tx.send(2, { timeout: 0 }), TimeoutError);
  same(rx.tryRecv(), EMPTY);
});

const receiveBlocking = job(({ rx }) => rx.recvSync());
const sendBlocking = job(({ tx }) => tx.sendSync(7));

test('the try forms meet a partner in another thread', onlyShared(rendezvous), async (kind) => {
  const [tx, rx] = kind.open();
  const receiver = start(kind, receiveBlocking, { rx: rx.clone() });
  while (!tx.trySend(1)) await turn();
  equal(await receiver.result, 1);

  const sender = start(kind, sendBlocking, { tx });
  let received = EMPTY;
  for (; received === EMPTY; received = rx.tryRecv()) await turn();
  equal(received, 7);
  await sender.result;
});

const receiveThenClose = job(async ({ receivers }) => {
  const counts = [];
  for (const [round, rx] of receivers.entries()) {
    const received = await take(rx, round % 3);
    const last = outcome(rx.recv());
    rx.close();
    counts.push(received.length + Number((await last).status === 'fulfilled'));
  }
  return counts;
});

test('a send that races with the close succeeds only if it was taken', rendezvous, async (kind) => {
  const channels = Array.from({ length: 60 }, () => kind.open(0, { maxMessageBytes: 256 }));
  const run = start(kind, receiveThenClose, { receivers: channels.map(([, rx]) => rx) });
  const counts = [];
  for (const [tx] of channels) {
    counts.push(5 - (await rejects(tx.sendMany([0, 1, 2, 3, 4]), ClosedError)).unsent.length);
  }
  equal(counts, await run.result);
});
