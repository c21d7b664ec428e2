import { equal } from '../support/assert.js';
import { drain, sendForms } from '../support/forms.js';
import { queues } from '../support/kinds.js';
import { behaviour } from '../support/suite.js';

const test = behaviour('overflow');
const dropping = queues.filter((kind) => kind.overflow !== 'wait');

test(
  'no form waits, the policy picks what stays, and drops are counted',
  dropping,
  async (kind) => {
    const [tx, rx] = kind.open(3);
    const kept = kind.overflow === 'drop-newest' ? kind.range(0, 3) : kind.range(5, 8);
    for (const [round, send] of Object.values(sendForms).entries()) {
      await send(tx, kind.range(0, 8));
      equal([rx.length, rx.isFull, rx.dropped], [3, true, 5 * (round + 1)], send.name);
      equal(rx.tryRecvMany(9), kept, send.name);
    }
  },
);

test('a try form reports a dropped value as sent', dropping, (kind) => {
  const [tx, rx] = kind.open(1);
  equal([tx.trySendMany(kind.range(0, 3)), tx.trySend(kind.of(3)), rx.dropped], [3, true, 3]);
});

test('nothing is dropped while there is room', dropping, (kind) => {
  const [tx, rx] = kind.open(2);
  for (let i = 0; i < 20; i += 2) {
    tx.trySendMany(kind.range(i, i + 2));
    equal(rx.tryRecvMany(2), kind.range(i, i + 2));
  }
  equal(rx.dropped, 0);
});

const cloneable = dropping.filter((kind) => kind.manyReceivers);

test('a clone has missed nothing from before it was made', cloneable, (kind) => {
  const [tx, rx] = kind.open(1);
  tx.trySendMany(kind.range(0, 3));
  equal([rx.dropped, rx.clone().dropped], [2, 0]);
});

test('the count outlasts the closing of the channel', dropping, async (kind) => {
  const [tx, rx] = kind.open(1);
  tx.trySendMany(kind.range(0, 3));
  tx.close();
  await drain(rx);
  equal(rx.dropped, 2);
  rx.close();
  equal(rx.dropped, 2);
});
