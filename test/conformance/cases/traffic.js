import { equal, ok } from '../support/assert.js';
import { anyForm, recvForms, sendForms, untilClosed } from '../support/forms.js';
import { all } from '../support/kinds.js';
import { behaviour, dice } from '../support/suite.js';
import { job, results, several, start } from '../support/threads.js';

const test = behaviour('traffic');

/** A message is `sender * STRIDE + its index`. */
const STRIDE = 1_000_000;

const produce = job(async ({ tx, id, count }, { kind, canBlock }) => {
  const below = dice(id);
  for (let sent = 0; sent < count; ) {
    const end = Math.min(count, sent + 1 + below(12));
    await anyForm(
      sendForms,
      below,
      canBlock,
    )(tx, kind.range(id * STRIDE + sent, id * STRIDE + end));
    sent = end;
  }
  tx.close();
});

const consume = job(async ({ rx, id }, { kind, canBlock, ready }) => {
  const below = dice(100 + id);
  ready();
  const messages = await untilClosed(() => anyForm(recvForms, below, canBlock)(rx, 1 + below(12)));
  return { values: messages.map((message) => kind.read(message)), dropped: rx.dropped };
});

function assertOrderedPerSender(values, count) {
  const last = [-1, -1, -1, -1];
  for (const value of values) {
    const [sender, index] = [Math.floor(value / STRIDE), value % STRIDE];
    ok(index > last[sender] && index < count, `${value} came after index ${last[sender]}`);
    last[sender] = index;
  }
}

async function exchange(kind, capacity, count) {
  const [tx, rx] = kind.open(capacity);
  const consumers = several(rx, 4).map((rx, id) => start(kind, consume, { rx, id }));
  await Promise.all(consumers.map((run) => run.ready));
  const producers = several(tx, 4).map((tx, id) => start(kind, produce, { tx, id, count }));
  const [seen] = await Promise.all([results(consumers), results(producers)]);

  for (const { values } of seen) assertOrderedPerSender(values, count);
  const together = { values: seen.flatMap(({ values }) => values), dropped: seen[0].dropped };
  for (const { values, dropped } of kind.fansOut ? seen : [together]) {
    equal(new Set(values).size, values.length, 'distinct messages');
    equal(values.length + dropped, producers.length * count, 'received and dropped');
    if (kind.overflow === 'wait') equal(dropped, 0, 'dropped');
  }
}

const kinds = all.filter((kind) => kind.topology !== 'oneshot');

test('up to 4 senders and 4 receivers lose, double and reorder nothing', kinds, async (kind) => {
  await exchange(kind, 1, 200);
  await exchange(kind, 37, kind.form === 'rendezvous' ? 300 : 3000);
});
