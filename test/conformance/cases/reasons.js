import { ClosedError } from 'ringway';
import { equal, ok, rejects, same, throws } from '../support/assert.js';
import { all, queues, shared } from '../support/kinds.js';
import { behaviour } from '../support/suite.js';
import { job, several, start } from '../support/threads.js';

const test = behaviour('close reasons');

test('iteration throws the reason, after the drain', queues, async (kind) => {
  const [tx, rx] = kind.open();
  const cause = new RangeError('bad input');
  tx.trySendMany(kind.range(0, 2));
  tx.close(cause);
  const seen = [];
  const loop = async () => {
    for await (const message of rx) seen.push(message);
  };
  const error = await rejects(loop(), ClosedError, { cause });
  equal(seen, kind.range(0, 2));
  if (!kind.shared) same(error.cause, cause);
});

const manySenders = all.filter((kind) => kind.manySenders);

test('the first reason wins, whichever sender closes last', manySenders, async (kind) => {
  const [tx, rx] = kind.open();
  const senders = several(tx, 4);
  for (const [i, reason] of [undefined, 'first', 'second', undefined].entries()) {
    equal(rx.isClosed, false);
    senders[3 - i].close(reason);
  }
  await rejects(rx.recv(), ClosedError, { cause: 'first' });
});

test('a second close does not add a reason', all, (kind) => {
  const [tx, rx] = kind.open();
  tx.close();
  tx.close('late');
  equal('cause' in throws(() => rx.tryRecv(), ClosedError), false, 'has a cause');
});

const REASONS = [null, 0, false, '', 'é€😀', { code: 7, list: [1n] }, new TypeError('bad')];

const closeEach = job(({ ends }) => {
  for (const [i, end] of ends.entries()) end.close(REASONS[i % REASONS.length]);
});

test('any reason reaches the other side, across threads too', all, async (kind) => {
  const open = () => kind.open(1, { maxMessageBytes: 256 });
  const [downstream, upstream] = [REASONS.map(open), REASONS.map(open)];
  const ends = [...downstream.map(([tx]) => tx), ...upstream.map(([, rx]) => rx)];
  await start(kind, closeEach, { ends }).result;
  for (const [i, cause] of REASONS.entries()) {
    await rejects(downstream[i][1].recv(), ClosedError, { cause });
    await rejects(upstream[i][0].send(kind.of(1)), ClosedError, { cause });
  }
});

test('a reason that cannot be copied whole still closes with a cause', shared, async (kind) => {
  const huge = new Error(`disk full ${'x'.repeat(2_000_000)}`);
  for (const reason of [() => {}, Symbol('why'), huge, AbortSignal.abort().reason]) {
    const [tx, rx] = kind.open();
    tx.close(reason);
    const { cause } = await rejects(rx.recv(), ClosedError);
    ok(cause !== undefined, 'the closure looks clean');
    if (reason instanceof Error) {
      const start = reason.message.slice(0, 9);
      ok(String(cause.message ?? cause).includes(start), `the cause lost "${start}"`);
    }
  }
});
