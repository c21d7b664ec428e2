import { broadcast, createBus } from 'ringway/bus';
import { timesOut } from 'ringway/testing';
import { expect, test } from 'vitest';

const numbers = Array.from({ length: 100 }, (_, n) => n);

async function all(rx) {
  const values = [];
  for await (const value of rx) values.push(value);
  return values;
}

test('every receiver gets what every service sends, in one order', async () => {
  const bus = createBus({ news: () => broadcast(2) });
  const heard = [bus.rx('news'), bus.rx('news')].map(all);
  const senders = ['a', 'b', 'c'].map((name) => [name, bus.tx('news')]);
  bus.close();
  for (const [name, tx] of senders)
    tx.sendMany(numbers.map((n) => [name, n])).then(() => tx.close());
  const [first, second] = await Promise.all(heard);
  expect(second).toEqual(first);
  for (const [name] of senders) {
    expect(first.filter(([from]) => from === name).map(([, n]) => n)).toEqual(numbers);
  }
});

test('the slowest receiver holds the senders back', async () => {
  const [tx, slow] = broadcast(2);
  const fast = all(slow.clone());
  await tx.sendMany([1, 2, 3, 4, 5]);
  const sixth = tx.send(6);
  await timesOut(sixth, 10);
  expect(await slow.recv()).toBe(1);
  await sixth;
  tx.close();
  expect([await all(slow), await fast]).toEqual([
    [2, 3, 4, 5, 6],
    [1, 2, 3, 4, 5, 6],
  ]);
});

test('a closure passes both ways, with its reason', async () => {
  const [[tx, rx], [otherTx, otherRx]] = [broadcast(1), broadcast(1)];
  tx.close('why');
  await expect(rx.recv()).rejects.toMatchObject({ cause: 'why' });
  otherRx.close('gone');
  await otherTx.closed();
  await expect(otherTx.send(1)).rejects.toMatchObject({ cause: 'gone' });
});
