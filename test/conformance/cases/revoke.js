import { attach, ClosedError, revoke } from 'ringway';
import { equal, pending, rejects, throws } from '../support/assert.js';
import { drain } from '../support/forms.js';
import { onlyShared, shared, waiting } from '../support/kinds.js';
import { behaviour } from '../support/suite.js';
import { job, several, start } from '../support/threads.js';

const test = behaviour('revoke');

test('releases a token that was never attached, with the reason', shared, async (kind) => {
  const [tx, rx] = kind.open();
  const token = tx.transfer();
  const refused = rejects(rx.recv(), ClosedError, { cause: 'lost' });
  revoke(token, 'lost');
  revoke(token, 'again');
  await refused;
  throws(() => attach(token), Error, { message: /revoked/ });
});

const hoard = job(({ token }, { kind }) => {
  const [end] = several(attach(token), 3);
  end.clone?.().clone();
  if (kind.form !== 'rendezvous') end.trySend?.(kind.of(1));
});

test('releases the senders that a thread held, and keeps what they sent', shared, async (kind) => {
  const [tx, rx] = kind.open();
  const token = tx.transfer();
  await start(kind, hoard, { token }).result;
  equal(rx.isClosed, false);
  revoke(token);
  equal(await drain(rx), kind.form === 'rendezvous' ? [] : [kind.of(1)]);
  equal('cause' in throws(() => rx.tryRecv(), ClosedError), false, 'has a cause');
});

test('releases the receivers that a thread held', shared, async (kind) => {
  const [tx, rx] = kind.open();
  const token = rx.transfer();
  await start(kind, hoard, { token }).result;
  const closed = tx.closed();
  revoke(token, 'lost');
  await closed;
  throws(() => tx.trySend(kind.of(1)), ClosedError, { cause: 'lost' });
});

const cloneable = shared.filter((kind) => kind.manySenders || kind.manyReceivers);

test('touches no other handle, even one in the same place', cloneable, async (kind) => {
  const [tx, rx] = kind.open(2, { handles: 2 }).map((end) => {
    if (!end.clone) return end;
    const token = end.clone().transfer();
    attach(token).close();
    const heir = end.clone();
    end.close();
    revoke(token, 'stale');
    return heir;
  });
  const [received] = await Promise.all([rx.recv(), tx.send(kind.of(1))]);
  equal(received, kind.of(1));
  tx.close();
  equal('cause' in throws(() => rx.tryRecv(), ClosedError), false, 'has a cause');
});

test('a revoked handle that is still in use is closed', shared, async (kind) => {
  const [tx] = kind.open();
  const [, rx] = kind.open();
  const tokens = [tx, rx].map((end) => (end.clone?.() ?? end).transfer());
  const [sender, receiver] = tokens.map((token) => attach(token));
  const refused = rejects(receiver.recv(), ClosedError);
  for (const token of tokens) revoke(token);
  equal([sender.isClosed, receiver.isClosed], [true, true]);
  throws(() => sender.trySend(kind.of(1)), ClosedError);
  await refused;
});

const broadcasts = onlyShared(waiting).filter((kind) => kind.fansOut);

test('a revoked receiver stops holding a broadcast back', broadcasts, async (kind) => {
  const [tx, rx, held] = kind.openFull();
  const token = rx.clone().transfer();
  equal(rx.tryRecvMany(9), held);
  const sent = tx.send(1);
  await pending(sent);
  revoke(token);
  await sent;
  equal(rx.tryRecv(), 1);
});

test('spares a handle that the thread had passed on', shared, async (kind) => {
  const [tx, rx] = kind.open().map((end) => {
    const token = end.transfer();
    const onward = attach(token).transfer();
    revoke(token, 'stale');
    return attach(onward);
  });
  const [received] = await Promise.all([rx.recv(), tx.send(kind.of(1))]);
  equal(received, kind.of(1));
});
