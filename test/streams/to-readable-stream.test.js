import { ClosedError, mpmc, spsc, toReadableStream } from 'ringway';
import { expect, test } from 'vitest';
import { collect, failure, turn } from './support.js';

test('carries any value, and ends with the channel', async () => {
  const [tx, rx] = spsc.bounded(4);
  const thenable = Promise.resolve(1);
  tx.trySendMany([null, undefined, thenable]);
  tx.close();
  const reader = toReadableStream(rx).getReader();
  for (const sent of [null, undefined, thenable]) {
    const { done, value } = await reader.read();
    expect(done).toBe(false);
    expect(value).toBe(sent);
  }
  expect((await reader.read()).done).toBe(true);
});

test('takes a message only when one is read', async () => {
  const [tx, rx] = spsc.bounded(3);
  tx.trySendMany([1, 2, 3]);
  const reader = toReadableStream(rx).getReader();
  await turn();
  expect(tx.length).toBe(3);
  await reader.read();
  await turn();
  expect(tx.length).toBe(2);
});

test("fails with the sender's reason, after the last message", async () => {
  const [tx, rx] = spsc.bounded(3);
  tx.trySendMany([1, 2]);
  tx.close('broken');
  const { values, error } = await collect(toReadableStream(rx));
  expect(values).toEqual([1, 2]);
  expect(error).toBeInstanceOf(ClosedError);
  expect(error.cause).toBe('broken');
});

test('cancelling ends a waiting read, and gives the sender the reason', async () => {
  const [tx, rx] = spsc.bounded(1);
  const reader = toReadableStream(rx).getReader();
  const read = reader.read();
  await turn();
  await reader.cancel('enough');
  expect((await read).done).toBe(true);
  expect(await failure(tx.send(1))).toMatchObject({ cause: 'enough', unsent: [1] });
});

test('a cancel in the same tick as a delivery gives the message back', async () => {
  const [tx, rx] = mpmc.bounded(1);
  const reader = toReadableStream(rx.clone()).getReader();
  const read = reader.read();
  await turn();
  tx.trySend(7);
  expect(await failure(reader.cancel('enough'))).toMatchObject({ cause: 'enough', unsent: [7] });
  expect([(await read).done, rx.length]).toEqual([true, 0]);
});

test('refuses what is not a receiver', () => {
  for (const bad of [undefined, spsc.bounded(1)[0]]) {
    expect(() => toReadableStream(bad)).toThrow(/Expected a receiver/);
  }
});
