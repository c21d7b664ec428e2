import { ClosedError, spmc } from 'ringway';
import { equal, isError, rejects } from '../support/assert.js';
import { drain } from '../support/forms.js';
import { ofTopology } from '../support/kinds.js';
import { behaviour } from '../support/suite.js';
import { job, parked, results, several, start } from '../support/threads.js';

const test = behaviour('oneshot');
const kinds = ofTopology('oneshot');

test('the first send wins and closes the channel', kinds, async (kind) => {
  const [tx, rx] = kind.open();
  const other = tx.clone();
  const closed = other.closed();
  await tx.send(1);
  await closed;
  equal([tx.isClosed, other.isClosed, rx.isClosed], [true, true, false]);
  await rejects(other.send(2), ClosedError, { unsent: [2] });
  equal(await drain(rx), [1], 'it ends with senders still open');
});

test('a batch sends its first value, and gives back the rest', kinds, async (kind) => {
  const [tx, rx] = kind.open();
  await rejects(tx.sendMany([1, 2, 3]), ClosedError, { unsent: [2, 3] });
  equal(await drain(rx), [1]);
  equal(kind.open()[0].trySendMany([1, 2]), 1);
});

test('of two waiting receives, the second sees the closure', kinds, async (kind) => {
  const [tx, rx] = kind.open();
  const calls = Promise.all([rx.recv(), rejects(rx.recv(), ClosedError)]);
  tx.trySend(1);
  equal((await calls)[0], 1);
});

const compete = job(async ({ senders, gate, id }, { ready }) => {
  ready();
  await gate.closed();
  // Each send is tried at once, and waits only while a rival is in the middle of its own.
  const outcomes = await Promise.allSettled(senders.map((tx) => tx.send(id)));
  for (const { reason } of outcomes) if (reason) isError(reason, ClosedError, { unsent: [id] });
  return outcomes.map(({ status }) => status === 'fulfilled');
});

test('of racing senders exactly one wins, and its value arrives', kinds, async (kind) => {
  const channels = Array.from({ length: 400 }, () => kind.open(1, { maxMessageBytes: 64 }));
  const senders = channels.map(([tx]) => several(tx, 4));
  const [opener, gate] = kind.shared ? spmc.shared(1) : spmc.bounded(1);
  const runs = several(gate, 4).map((gate, id) =>
    start(kind, compete, { senders: senders.map((each) => each[id]), gate, id }),
  );
  await parked(...runs);
  opener.close();
  const wins = await results(runs);
  for (const [round, [, rx]] of channels.entries()) {
    const [winner, ...more] = await drain(rx);
    equal(more, []);
    equal(
      wins.map((each) => each[round]),
      [0, 1, 2, 3].map((id) => id === winner),
    );
  }
});
