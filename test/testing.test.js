import { completes, timesOut } from 'ringway/testing';
import { afterEach, expect, test, vi } from 'vitest';

const never = () => new Promise(() => {});
const timers = () => process.getActiveResourcesInfo().filter((kind) => kind === 'Timeout').length;

afterEach(() => vi.useRealTimers());

test('completes settles as the promise does', async () => {
  const error = new Error('no');
  expect(await completes(Promise.resolve(7))).toBe(7);
  await expect(completes(Promise.reject(error))).rejects.toBe(error);
});

test('completes fails on a promise that stays pending, after 50 ms by default', async () => {
  await expect(completes(never())).rejects.toThrow('within 50 ms');
  await expect(completes(never(), 1)).rejects.toThrow('within 1 ms');
});

test('timesOut passes only on a promise that stays pending', async () => {
  await timesOut(never(), 1);
  await expect(timesOut(Promise.resolve(7))).rejects.toMatchObject({
    message: expect.stringMatching(/50 ms, but it resolved/),
    cause: 7,
  });
  await expect(timesOut(Promise.reject(8))).rejects.toMatchObject({ cause: 8 });
});

test('a rejection after the limit is not left unhandled, and no timer stays', async () => {
  let reject;
  await timesOut(new Promise((_, fail) => (reject = fail)), 1);
  reject(new Error('late'));
  const before = timers();
  await completes(Promise.resolve(), 60_000);
  expect(timers()).toBe(before);
});

test('the limit passes under fake timers', async () => {
  vi.useFakeTimers();
  await expect(timesOut(never(), 1)).resolves.toBeUndefined();
});

test('bad arguments are refused', async () => {
  await expect(completes(() => {})).rejects.toThrow('Expected a promise');
  await expect(timesOut(never(), -1)).rejects.toThrow(RangeError);
  await expect(timesOut(never(), Infinity)).rejects.toThrow(RangeError);
});
