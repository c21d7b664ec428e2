import { ClosedError } from 'ringway';
import { equal, rejects, throws } from '../support/assert.js';
import { drain, recvForms, sendForms, take } from '../support/forms.js';
import { all, buffered, queues, shared, waiting } from '../support/kinds.js';
import { behaviour } from '../support/suite.js';
import { job, parked, results, several, start } from '../support/threads.js';

const test = behaviour('closing');

async function assertRefusesSends(tx, message, fields) {
  for (const send of Object.values(sendForms)) {
    await rejects(send(tx, [message]), ClosedError, { ...fields, unsent: [message] });
  }
  throws(() => tx.trySend(message), ClosedError);
  throws(() => tx.trySendMany([message]), ClosedError);
  throws(() => tx.trySendMany([]), ClosedError, { ...fields, unsent: [] });
}

async function assertRefusesReceives(rx, fields) {
  for (const receive of Object.values(recvForms))
    await rejects(receive(rx, 2), ClosedError, fields);
  throws(() => rx.tryRecv(), ClosedError);
  throws(() => rx.tryRecvMany(2), ClosedError);
}

test('receivers drain, and then every form throws ClosedError', buffered, async (kind) => {
  const [tx, rx] = kind.open();
  const messages = kind.range(0, kind.single ? 1 : 3);
  tx.trySendMany(messages);
  tx.close();
  equal([tx.isClosed, rx.isClosed, rx.length], [true, false, messages.length]);
  equal(await take(rx, messages.length), messages);
  equal(rx.isClosed, true);
  await assertRefusesReceives(rx, { unsent: [] });
  equal('cause' in throws(() => rx.tryRecv(), ClosedError), false, 'has a cause');
});

test('once the last receiver closes, every form gives the value back', all, async (kind) => {
  const [tx, rx] = kind.open();
  rx.close('not listening');
  equal(tx.isClosed, true);
  await assertRefusesSends(tx, kind.of(1), { cause: 'not listening' });
});

test('the last receiver releases what was buffered', queues, (kind) => {
  const [tx, rx] = kind.open();
  tx.trySendMany(kind.range(0, 3));
  rx.close();
  equal([tx.length, rx.length], [0, 0]);
});

test('a closed handle refuses every call, and closing it again does nothing', all, async (kind) => {
  const [tx, rx] = kind.open();
  const others = [tx.clone?.(), rx.clone?.()];
  for (const end of [tx, tx, rx, rx]) end.close();
  await assertRefusesSends(tx, kind.of(1));
  await assertRefusesReceives(rx);
  for (const end of [tx, rx]) if (end.clone) throws(() => end.clone(), ClosedError);
  if (others.every(Boolean)) equal([others[0].isClosed, others[1].isClosed], [false, false]);
});

test('closing a receiver rejects its own pending calls', all, async (kind) => {
  const [, rx] = kind.open();
  const calls = [rx.recv(), rx.recvMany(2)].map((call) => rejects(call, ClosedError));
  rx.close();
  await Promise.all(calls);
});

test('closing a sender rejects its own pending calls, undelivered', waiting, async (kind) => {
  const [tx, rx, held] = kind.openFull();
  const calls = [
    rejects(tx.send(1), ClosedError, { unsent: [1] }),
    rejects(tx.sendMany([2, 3]), ClosedError, { unsent: [2, 3] }),
  ];
  tx.close();
  await Promise.all(calls);
  equal(await drain(rx), held);
});

const sendUntilRefused = job(async ({ tx, id }, { ready, canBlock }) => {
  const form = canBlock && id % 2 === 0 ? 'sendSync' : 'send';
  ready();
  await rejects(sendForms[form](tx, [id]), ClosedError, { unsent: [id], cause: 'gone' });
});

test('the last receiver wakes every blocked sender', waiting, async (kind) => {
  const [tx, rx] = kind.openFull();
  const runs = several(tx, 4).map((tx, id) => start(kind, sendUntilRefused, { tx, id }));
  await parked(...runs);
  for (const each of several(rx, 2)) each.close('gone');
  await results(runs);
});

const receiveUntilRefused = job(async ({ rx, id }, { ready, canBlock }) => {
  const form = canBlock && id % 2 === 0 ? 'recvSync' : 'recv';
  ready();
  await rejects(recvForms[form](rx), ClosedError);
});

test('the last sender wakes every blocked receiver', all, async (kind) => {
  const [tx, rx] = kind.open();
  const runs = several(rx, 4).map((rx, id) => start(kind, receiveUntilRefused, { rx, id }));
  await parked(...runs);
  for (const each of several(tx, 2)) each.close();
  await results(runs);
});

const sendAndClose = job(({ senders }, { kind }) => {
  for (const tx of senders) {
    tx.sendSync(kind.of(7));
    tx.close();
  }
});

test('a message sent just before the close is never missed', shared, async (kind) => {
  const channels = Array.from({ length: 40 }, () => kind.open(1, { maxMessageBytes: 256 }));
  const run = start(kind, sendAndClose, { senders: channels.map(([tx]) => tx) });
  for (const [, rx] of channels) equal(await drain(rx), [kind.of(7)]);
  await run.result;
});
