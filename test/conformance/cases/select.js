import {
  AbortError,
  ClosedError,
  EMPTY,
  mpmc,
  mpsc,
  select,
  sendTo,
  TimeoutError,
  trySelect,
} from 'ringway';
import { equal, isError, ok, pending, rejects, same, throws } from '../support/assert.js';
import { drain, take } from '../support/forms.js';
import { all, buffered, lossless, queues, waiting } from '../support/kinds.js';
import { behaviour, host } from '../support/suite.js';

const test = behaviour('select');

/** A local or a shared channel to stand beside one of `kind`: always the opposite sort. */
function partnerOf(kind) {
  return kind.shared || host.lacks.sharing ? mpmc.bounded(4) : mpmc.shared(4);
}

test('of two ready arms, exactly one is consumed', buffered, async (kind) => {
  for (const choose of [select, trySelect, select, trySelect]) {
    const [[aTx, a], [bTx, b]] = [kind.open(), partnerOf(kind)];
    aTx.trySend(kind.of(1));
    bTx.trySend(2);
    const { key, closed, value } = await choose({ a, b });
    const expected = key === 'a' ? [kind.of(1), 0, 1] : [2, 1, 0];
    equal([closed, value, a.length, b.length], [false, ...expected]);
  }
});

test('of two arms that turn ready in one tick, exactly one is consumed', all, async (kind) => {
  for (const aFirst of [true, false]) {
    const [[aTx, a], [bTx, b]] = [kind.open(), partnerOf(kind)];
    same(trySelect({ a, b }), EMPTY);
    const chosen = select({ a, b });
    await pending(chosen);
    const early = aFirst && aTx.send(kind.of(1));
    const sends = [bTx.send(2), early || aTx.send(kind.of(1))];
    const { key, value } = await chosen;
    equal(key === 'a' ? [value, await b.recv()] : [await a.recv(), value], [kind.of(1), 2]);
    await Promise.all(sends);
    equal([a.length, b.length], [0, 0]);
  }
});

test('a send arm sends only if it is chosen', waiting, async (kind) => {
  const [[tx, rx, held], [otherTx, other]] = [kind.openFull(), partnerOf(kind)];
  const lost = select({ out: sendTo(tx, 1), other });
  otherTx.trySend(0);
  equal((await lost).key, 'other');
  const won = select({ out: sendTo(tx, 2), other });
  equal(await take(rx, held.length + 1), [...held, 2]);
  equal(await won, { key: 'out', closed: false, value: undefined });
});

test('of two ready send arms, exactly one sends', buffered, (kind) => {
  const [[aTx, a], [bTx, b]] = [kind.open(), partnerOf(kind)];
  const { key } = trySelect({ a: sendTo(aTx, kind.of(1)), b: sendTo(bTx, 2) });
  equal([a.length, b.length], key === 'a' ? [1, 0] : [0, 1]);
});

test('one receiver in two arms gives one value', lossless, async (kind) => {
  const [tx, rx] = kind.open();
  const chosen = select({ a: rx, b: rx });
  const sent = tx.sendMany([1, 2]);
  equal([(await chosen).value, await rx.recv()], [1, 2]);
  await sent;
});

test('a closed channel is ready, before or during the wait', all, async (kind) => {
  const [[tx, rx], [, idle]] = [kind.open(), partnerOf(kind)];
  const during = select({ rx, idle });
  tx.close('over');
  for (const result of [await during, await select({ rx, idle }), trySelect({ rx, idle })]) {
    equal([result.key, result.closed], ['rx', true]);
    isError(result.error, ClosedError, { cause: 'over' });
  }
  const { key, error } = await select({ out: sendTo(tx, kind.of(1)), idle });
  equal([key, error.unsent], ['out', [kind.of(1)]]);
});

test('a timeout or an abort leaves every arm untouched', waiting, async (kind) => {
  const [[tx, rx, held], [idleTx, idle]] = [kind.openFull(), kind.open()];
  const arms = { out: sendTo(tx, 1), idle };
  await rejects(select(arms, { timeout: 1 }), TimeoutError, { unsent: [1] });
  await rejects(select(arms, { signal: AbortSignal.timeout(1) }), AbortError, { unsent: [1] });
  const sent = idleTx.send(2);
  tx.close();
  equal([await drain(rx), await idle.recv()], [held, 2]);
  await sent;
});

test('the choice is fair, or in key order when biased', queues, async (kind) => {
  const channels = [kind.open(600), kind.open(600), kind.open(600)];
  for (const [tx] of channels) tx.trySendMany(kind.range(0, 600));
  const [[, a], [, b], [, c]] = channels;
  const [, idle] = partnerOf(kind);
  const counts = { a: 0, b: 0, c: 0 };
  for (let i = 0; i < 600; i++) counts[(await select({ a, idle, b, c })).key]++;
  // Seven standard deviations from the 200 that each can expect.
  for (const [key, count] of Object.entries(counts)) {
    ok(Math.abs(count - 200) < 81, `${key} won ${count} of 600`);
  }
  for (let i = 0; i < 20; i++) equal(trySelect({ idle, c, a, b }, { biased: true }).key, 'c');
});

test('an undefined arm is left out, and a bad one is refused', async () => {
  const [tx, rx] = mpsc.bounded(1);
  tx.trySend(1);
  for (const arms of [undefined, {}, { rx, tx }, { rx, promise: Promise.resolve() }]) {
    await rejects(select(arms), TypeError);
    throws(() => trySelect(arms), TypeError);
  }
  throws(() => sendTo(rx, 1), TypeError);
  equal(await select({ off: undefined, rx }), { key: 'rx', closed: false, value: 1 });
});

test('with every arm undefined, is never ready', async () => {
  same(trySelect({ a: undefined, b: undefined }), EMPTY);
  await rejects(select({ a: undefined }, { timeout: 1 }), TimeoutError);
});
