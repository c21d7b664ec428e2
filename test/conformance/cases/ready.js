import { AbortError, after, ClosedError, codec, EMPTY, select, TimeoutError } from 'ringway';
import { equal, ok, pending, rejects, same } from '../support/assert.js';
import { take } from '../support/forms.js';
import { all, buffered, onlyShared, rendezvous, waiting } from '../support/kinds.js';
import { behaviour } from '../support/suite.js';
import { job, parked, start } from '../support/threads.js';

const test = behaviour('ready()');
const fillable = waiting.filter((kind) => kind.form !== 'rendezvous');

test('waits for a message, and leaves it there', buffered, async (kind) => {
  const [tx, rx] = kind.open();
  const calls = [rx.ready(), rx.ready()];
  await pending(...calls);
  await tx.ready();
  tx.trySend(kind.of(1));
  equal(await Promise.all([...calls, rx.ready()]), [undefined, undefined, undefined]);
  equal(rx.tryRecv(), kind.of(1));
});

test('waits for room, and reserves none', fillable, async (kind) => {
  const [tx, rx] = kind.openFull();
  const calls = [tx.ready(), tx.ready()];
  await pending(...calls);
  rx.tryRecv();
  await Promise.all(calls);
  equal([tx.trySend(1), tx.trySend(2)], [true, false]);
});

const dropping = all.filter((kind) => kind.overflow !== 'wait');

test('never waits to send where a full channel drops', dropping, async (kind) => {
  const [tx] = kind.openFull();
  same(await tx.ready({ timeout: 0 }), undefined);
});

const sized = onlyShared(fillable).filter((kind) => !kind.numeric);

test('waits for as much room as was last refused', sized, async (kind) => {
  const [tx, rx] = kind.open(8, { codec: codec.bytes, bytes: 64 });
  tx.trySendMany([new Uint8Array(8), new Uint8Array(32)]);
  same(tx.trySend(new Uint8Array(48)), false);
  const ready = tx.ready();
  rx.tryRecv();
  await pending(ready);
  same(tx.trySend(new Uint8Array(8)), true, 'a smaller message is not held up');
  rx.tryRecv();
  await ready;
  same(tx.trySend(new Uint8Array(48)), true);
});

test('lets a later receive go first', buffered, async (kind) => {
  const [tx, rx] = kind.open();
  const ready = rx.ready({ timeout: 20 });
  const received = rx.recv();
  tx.trySend(kind.of(1));
  equal(await received, kind.of(1));
  await rejects(ready, kind.topology === 'oneshot' ? ClosedError : TimeoutError);
});

test('ends on a timeout, an abort or a close, as a receive does', all, async (kind) => {
  const [tx, rx] = kind.open();
  await rejects(rx.ready({ timeout: 1 }), TimeoutError);
  const controller = new AbortController();
  const aborted = rx.ready({ signal: controller.signal });
  controller.abort('why');
  await rejects(aborted, AbortError, { cause: 'why' });
  await rejects(tx.ready({ signal: controller.signal }), AbortError);
  const closed = rx.ready();
  tx.close('over');
  await rejects(closed, ClosedError, { cause: 'over' });
  await rejects(tx.ready(), ClosedError);
});

test('fails a waiting sender when the receiver goes', waiting, async (kind) => {
  const [tx, rx] = kind.openFull();
  const ready = tx.ready();
  rx.close('gone');
  await rejects(ready, ClosedError, { cause: 'gone', unsent: [] });
});

test('finds what a closed channel still holds', buffered, async (kind) => {
  const [tx, rx] = kind.open();
  tx.trySend(kind.of(1));
  tx.close();
  await rx.ready();
  equal(rx.tryRecv(), kind.of(1));
  await rejects(rx.ready(), ClosedError);
});

test('at a rendezvous, waits for a call on the other side', rendezvous, async (kind) => {
  const [tx, rx] = kind.open();
  const [canSend, canReceive] = [tx.ready(), rx.ready()];
  await pending(canSend, canReceive);
  const sent = tx.send(1);
  await canReceive;
  equal(rx.tryRecv(), 1);
  await sent;
  const chosen = select({ other: kind.open()[1], rx }, { biased: true });
  await canSend;
  same(tx.trySend(2), true);
  equal((await chosen).value, 2);
});

const sendWhenReady = job(async ({ tx }, { ready }) => {
  ready();
  for (let n = 0; n < 200; n++) while (!tx.trySend(n)) await tx.ready();
  tx.close();
});

test('paces a sender in another thread', waiting, async (kind) => {
  const [tx, rx] = kind.open(2);
  const run = start(kind, sendWhenReady, { tx });
  await parked(run);
  equal(await take(rx, 200), kind.range(0, 200));
  await run.result;
});

test('waits for a clock', async () => {
  const clock = after(2);
  await clock.ready();
  ok(clock.tryRecv() !== EMPTY, 'the message is there');
  await rejects(clock.ready(), ClosedError);
});
