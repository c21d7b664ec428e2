import { existsSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import fc from 'fast-check';
import { ClosedError, codec, mpsc, spsc } from 'ringway';
import { record, replay } from 'ringway/journal';
import { expect, onTestFinished, test, vi } from 'vitest';
import { seedFor } from '../support/seed.js';
import { attempt, failureOf, newPath, range, read, write } from './support.js';

test('any values come back, over several recordings', async () => {
  const value = fc.anything({ withBigInt: true, withDate: true, withMap: true, withSet: true });
  const property = fc.asyncProperty(fc.array(fc.array(value), { minLength: 1 }), async (runs) => {
    const path = newPath();
    for (const values of runs) await write(path, values, { sync: 'close' });
    expect(await read(path)).toEqual(structuredClone(runs.flat()));
  });
  await fc.assert(property, { seed: seedFor('journal round trip'), numRuns: 15 });
});

test('undefined is a value, and a promise is refused and not awaited', async () => {
  const path = newPath();
  const pending = new Promise(() => {});
  // biome-ignore lint/suspicious/noThenProperty: it only looks like a thenable
  const values = [undefined, null, { then: 1 }, undefined];
  const error = await failureOf(write(path, [...values, pending, 'later']));
  expect(error.code).toBe('ERR_CHANNEL_ENCODE');
  expect(error.unsent).toEqual([pending, 'later']);
  expect(await read(path)).toStrictEqual(values);
});

test('a thenable that a codec carries is never called', async () => {
  const path = newPath();
  // biome-ignore lint/suspicious/noThenProperty: the case under test
  const thenable = { then: () => expect.unreachable() };
  const options = { codec: { size: () => 0, write() {}, read: () => thenable } };
  await write(path, [thenable], options);
  expect((await read(path, options))[0]).toBe(thenable);
});

test('records larger than a read or a batch go through', async () => {
  const path = newPath();
  const values = [1, 262_132, 262_133, 0, 5_000_001, 3].map((size) => 'x'.repeat(size));
  await write(path, values, { codec: codec.string });
  expect((await read(path)).map((text, i) => text === values[i])).toEqual(values.map(() => true));
});

test('small channels on both sides keep the order of many records', async () => {
  const path = pathToFileURL(newPath());
  const [tx, rx] = spsc.bounded(3);
  const recording = record(rx, path);
  expect(existsSync(path)).toBe(true);
  await tx.sendMany(range(100_000));
  tx.close();
  await recording.done;
  const [out, back] = spsc.bounded(3);
  replay(path, out);
  const values = [];
  for await (const value of back) values.push(value);
  expect(values).toEqual(range(100_000));
});

test('a recording works under fake timers', async () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const path = newPath();
  await write(path, [1], { sync: 100 });
  expect(await read(path)).toEqual([1]);
});

test('from is the index of a record', async () => {
  const path = newPath();
  await write(path, range(40_000));
  for (const from of [0, 1, 16_383, 16_384, 39_999, 40_000, 50_000]) {
    expect(await read(path, { from })).toEqual(range(40_000).slice(from));
  }
});

test('a replay ends where the file ended when it began', async () => {
  const path = newPath();
  await write(path, range(3));
  const [tx, rx] = mpsc.bounded(0);
  replay(path, tx);
  await write(path, ['later']);
  const values = [];
  for await (const value of rx) values.push(value);
  expect(values).toEqual(range(3));
});

test('a reason for closing reaches done, once the records are stored', async () => {
  const path = newPath();
  const [tx, rx] = mpsc.bounded(4);
  tx.trySendMany([1, 2]);
  tx.close('upstream broke');
  const error = await failureOf(record(rx, path).done);
  expect(error).toBeInstanceOf(ClosedError);
  expect(error.cause).toBe('upstream broke');
  expect(await read(path)).toEqual([1, 2]);
});

test('a file names its codec, and refuses another', async () => {
  const path = newPath();
  await write(path, [1], { codec: codec.u8 });
  await write(path, [2]);
  expect(await read(path)).toEqual([1, 2]);
  await expect(write(path, [3], { codec: codec.any })).rejects.toThrow(
    'was written with the codec "u8", not "any"',
  );
  expect(await read(path, { codec: codec.u8 })).toEqual([1, 2]);
});

test("a codec's failures name the value or the record", async () => {
  const path = newPath();
  const refuse = (n, bad) => (n === bad ? expect.unreachable('refused') : n);
  const custom = {
    size: () => 1,
    write: (n, bytes) => bytes.set([refuse(n, 3)]),
    read: ([n]) => refuse(n, 2),
  };
  const failure = await failureOf(write(path, range(5), { codec: custom }));
  expect(failure).toMatchObject({ code: 'ERR_CHANNEL_ENCODE', unsent: [3, 4] });
  expect(await attempt(path, { codec: custom })).toMatchObject({
    values: [0, 1],
    error: { code: 'ERR_JOURNAL_CODEC', index: 2, offset: 56 },
  });
});

test('bad arguments throw at once, and touch nothing', () => {
  const path = newPath();
  const [tx, rx] = mpsc.bounded(1);
  expect(() => record(tx, path)).toThrow('rx must be the receiver');
  expect(() => record(rx, 3)).toThrow('path must be a string');
  expect(() => record(rx, path, { codec: JSON })).toThrow('codec.size must be a function');
  for (const sync of ['always', -1, Number.NaN, Infinity, true]) {
    expect(() => record(rx, path, { sync })).toThrow('sync must be');
  }
  for (const from of [-1, 0.5, '1', 'start'])
    expect(() => replay(path, tx, { from })).toThrow('from must');
  expect(() => replay(tx, path)).toThrow('path must be a string');
  expect([existsSync(path), tx.isClosed]).toEqual([false, false]);
});
