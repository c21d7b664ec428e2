import fs from 'node:fs';
import { codec, mpsc } from 'ringway';
import { countRecords, record } from 'ringway/journal';
import { expect, test } from 'vitest';
import { intercept, watchSyncs } from './intercept.js';
import { failureOf, HEADER, hold, newPath, range, read, write } from './support.js';

/** A recording of the value 1, whose file has just been renamed to `old`. */
async function rotated(options) {
  const path = newPath();
  const held = await hold(path, 1, options);
  await held.task.flush();
  fs.renameSync(path, `${path}.1`);
  return { ...held, path, old: `${path}.1` };
}

test.each(['batch', 'close', 1])('sync: %s, each value is in one file, in order', async (sync) => {
  const path = newPath();
  const [tx, rx] = mpsc.bounded(4096);
  const task = record(rx, path, { sync, codec: codec.struct({ n: codec.u32 }) });
  const olds = range(4).map((n) => `${path}.${n}`);
  let sent = 0;
  const send = () => tx.sendMany(range(500).map(() => ({ n: sent++ })));
  for (const old of olds) {
    await send();
    fs.renameSync(path, old);
    fs.writeFileSync(path, '');
    while (fs.statSync(path).size <= 100) await send();
  }
  tx.close();
  await task.done;
  const files = await Promise.all([...olds, path].map((each) => read(each)));
  expect(files.flat().map(({ n }) => n)).toEqual(range(sent));
});

test('a flush moves the lock, and counts the records of the new file', async () => {
  const { tx, task, path, old } = await rotated();
  await write(path, [7, 8, 9]);
  expect(await task.flush()).toBe(3);
  await write(old, [2]);
  await expect(write(path, [0])).rejects.toMatchObject({ code: 'ERR_JOURNAL_LOCKED' });
  await tx.send(10);
  expect(await task.flush()).toBe(4);
  fs.renameSync(path, old);
  fs.writeFileSync(path, '');
  await tx.send(11);
  expect(await task.flush()).toBe(1);
  tx.close();
  await task.done;
  expect([await read(old), await read(path)]).toEqual([[7, 8, 9, 10], [11]]);
});

test('the old file is synced before the new one is started', async () => {
  const path = newPath();
  const { tx, task } = await hold(path, 1, { sync: 'close', codec: codec.f64 });
  while ((await countRecords(path)) === 0);
  const syncs = watchSyncs();
  fs.renameSync(path, `${path}.1`);
  fs.writeFileSync(path, '');
  await task.flush();
  expect(syncs.sizes.slice(0, 2)).toEqual([HEADER + 20, HEADER]);
  tx.close();
  await task.done;
});

test.skipIf(process.platform === 'win32')('a new file is as private as the old', async () => {
  const { tx, task, path, old } = await rotated();
  fs.chmodSync(old, 0o600);
  expect(await task.flush()).toBe(0);
  expect(fs.statSync(path).mode & 0o777).toBe(0o600);
  tx.close();
  await task.done;
});

test.each([
  [
    'creates the next a moment later',
    ({ path }) => fs.writeFileSync(path, '', { flag: 'wx' }),
    [2],
  ],
  ['puts the file back', ({ path, old }) => fs.renameSync(old, path), [1, 2]],
])('the recording waits for a program that %s', async (_, act, values) => {
  const held = await rotated();
  let looks = 0;
  intercept('accessSync', (real, ...all) => {
    if (++looks === 3) act(held);
    real(...all);
  });
  await held.tx.send(2);
  held.tx.close();
  await held.task.done;
  expect([looks, await read(held.path)]).toEqual([3, values]);
});

test('a cancel during the move stores what was taken', async () => {
  const { tx, task, path } = await rotated();
  await write(path, [9]);
  await tx.send(2);
  task.cancel();
  await task.done;
  expect(await read(path)).toEqual([9, 2]);
});

test.each([
  ['ERR_JOURNAL_CODEC', (path) => write(path, [9], { codec: codec.f64 })],
  ['ERR_JOURNAL_FORMAT', (path) => fs.writeFileSync(path, 'some text')],
  ['ERR_JOURNAL_LOCKED', (path) => hold(path, 9).then(({ task }) => task.flush().then(() => task))],
])('a new file that gives %s fails the recording, and is left alone', async (code, make) => {
  const { tx, task, path, old } = await rotated();
  const rival = await make(path);
  const before = fs.readFileSync(path);
  await tx.send(2);
  const error = await failureOf(task.done);
  expect(error).toMatchObject({ code: 'ERR_JOURNAL_CHANGED', cause: { code }, unsent: [2] });
  expect(fs.readFileSync(path)).toEqual(before);
  await write(old, error.unsent);
  expect(await read(old)).toEqual([1, 2]);
  rival?.cancel();
  await rival?.done;
});

test('a program can rename the file, start a new recording, and end the old', async () => {
  const path = newPath();
  const [tx, rx] = mpsc.bounded(8);
  const first = record(rx, path);
  await first.flush();
  tx.trySendMany([1, 2]);
  fs.renameSync(path, `${path}.1`);
  const second = hold(path, 3);
  tx.close();
  await first.done;
  const next = await second;
  next.tx.close();
  await next.task.done;
  expect([await read(`${path}.1`), await read(path)]).toEqual([[1, 2], [3]]);
});

test('a file that is renamed as the recording opens it fails nothing', async () => {
  const path = newPath();
  const writing = write(path, [1]);
  fs.renameSync(path, `${path}.1`);
  await writing;
  expect([await read(`${path}.1`), await read(path)]).toEqual([[], [1]]);
});
