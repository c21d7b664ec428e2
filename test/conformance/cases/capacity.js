import { equal, pending } from '../support/assert.js';
import { drain, sendForms, sum, take } from '../support/forms.js';
import { all, waiting } from '../support/kinds.js';
import { behaviour } from '../support/suite.js';
import { job, results, several, start } from '../support/threads.js';

const test = behaviour('capacity');
const bounded = waiting.filter((kind) => kind.form === 'bounded');

test('is exact, lap after lap', bounded, (kind) => {
  for (const capacity of [1, 2, 3, 5, 8, 100]) {
    const [tx, rx] = kind.open(capacity);
    for (let lap = 0; lap < 5; lap++) {
      for (let i = 0; i < capacity; i++) {
        equal([tx.length, rx.length, tx.isFull, rx.isFull], [i, i, false, false]);
        equal(tx.trySend(i), true);
      }
      equal([tx.isFull, rx.isFull, tx.isEmpty, tx.trySend(-1)], [true, true, false, false]);
      equal(rx.tryRecv(), 0);
      equal([tx.trySend(capacity), tx.trySend(-1)], [true, false], 'one receive makes one place');
      equal(rx.tryRecvMany(1000), kind.range(1, capacity + 1));
    }
  }
});

test('is exact under mixed call forms', bounded, async (kind) => {
  const [tx, rx] = kind.open(7);
  for (const [i, form] of Object.values(sendForms).entries()) await form(tx, [i]);
  equal(tx.trySendMany([6, -1, -1]), 1);
  equal([tx.trySend(-1), tx.trySendMany([-1])], [false, 0]);
  const sends = [tx.send(7), tx.sendMany([8, 9])];
  await pending(...sends);
  equal(rx.length, 7, 'waiting sends take no place');
  equal(rx.tryRecv(), 0);
  await sends[0];
  await pending(sends[1]);
  equal(rx.length, 7);
  equal(await take(rx, 9), kind.range(1, 10));
});

const stuff = job(({ tx }) => {
  let sent = 0;
  for (let added = 1; added > 0; sent += added) {
    added = sent % 2 ? tx.trySendMany([1, 2, 3]) : Number(tx.trySend(0));
  }
  tx.close();
  return sent;
});

test('is exact when senders race to fill it', bounded, async (kind) => {
  const [tx, rx] = kind.open(5001);
  const sent = await results(several(tx, 4).map((tx) => start(kind, stuff, { tx })));
  equal([sum(sent), rx.length, (await drain(rx)).length], [5001, 5001, 5001]);
});

const unbounded = all.filter((kind) => kind.form === 'unbounded');

test('has no bound when unbounded', unbounded, (kind) => {
  const [tx, rx] = kind.open();
  const messages = kind.range(0, 50_000);
  equal([tx.trySendMany(messages), tx.length, tx.isFull], [50_000, 50_000, false]);
  equal(rx.tryRecvMany(Infinity), messages);
});
