import { ClosedError } from 'ringway';
import { equal, isError, rejects, throws } from '../support/assert.js';
import { drain, sorted, take } from '../support/forms.js';
import { all, buffered, waiting } from '../support/kinds.js';
import { behaviour, dice } from '../support/suite.js';
import { job, results, several, start } from '../support/threads.js';

const test = behaviour('seal');

test('refuses further sends, and keeps what was accepted', buffered, async (kind) => {
  const [tx, rx] = kind.open();
  tx.trySend(kind.of(1));
  rx.seal();
  rx.seal();
  equal([tx.isClosed, rx.isClosed], [true, false]);
  throws(() => tx.trySend(kind.of(2)), ClosedError, { unsent: [kind.of(2)] });
  await tx.closed();
  equal(await drain(rx), [kind.of(1)]);
  equal(rx.isClosed, true);
});

test('ends the waits of every receiver, though senders are open', all, async (kind) => {
  const [, rx] = kind.open();
  const calls = several(rx, 3).map((each) => rejects(each.recv(), ClosedError));
  rx.seal();
  await Promise.all(calls);
});

test('gives a waiting send its value back', waiting, async (kind) => {
  const [tx, rx, held] = kind.openFull();
  const refused = rejects(tx.send(1), ClosedError, { unsent: [1] });
  rx.seal();
  equal(await drain(rx), held);
  await refused;
});

const sealIt = job(({ rx }) => rx.seal());
const manyReceivers = all.filter((kind) => kind.manyReceivers);

test('reaches the handles in other threads', manyReceivers, async (kind) => {
  const [tx, rx] = kind.open();
  const waits = [rejects(rx.recv(), ClosedError), tx.closed()];
  await Promise.all([start(kind, sealIt, { rx: rx.clone() }).result, ...waits]);
});

const sendUntilSealed = job(async ({ senders, id }, { canBlock }) => {
  const below = dice(id);
  const accepted = senders.map(() => []);
  for (const [round, tx] of senders.entries()) {
    for (let next = id * 1_000_000; ; next += 3) {
      const values = [next, next + 1, next + 2].slice(below(3));
      try {
        if (values.length === 1) await (canBlock ? tx.sendSync(values[0]) : tx.send(values[0]));
        else await (canBlock ? tx.sendManySync(values) : tx.sendMany(values));
        accepted[round].push(...values);
      } catch (error) {
        isError(error, ClosedError);
        accepted[round].push(...values.slice(0, values.length - error.unsent.length));
        break;
      }
    }
  }
  return accepted;
});

test('racing with sends, delivers exactly those that succeeded', waiting, async (kind) => {
  const below = dice();
  const channels = Array.from({ length: 25 }, () => kind.open(512, { maxMessageBytes: 256 }));
  const senders = channels.map(([tx]) => several(tx, 3));
  const runs = senders[0].map((_, id) =>
    start(kind, sendUntilSealed, { senders: senders.map((each) => each[id]), id }),
  );
  const received = [];
  for (const [, rx] of channels) {
    const before = await take(rx, 1 + below(20));
    rx.seal();
    received.push([...before, ...(await drain(rx))]);
  }
  const accepted = await results(runs);
  for (const [round, values] of received.entries()) {
    equal(sorted(values), sorted(accepted.flatMap((each) => each[round])), `round ${round}`);
  }
});
