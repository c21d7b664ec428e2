import fs from 'node:fs';
import { codec, mpmc, mpsc, topic } from 'ringway';
import { countRecords, record } from 'ringway/journal';
import { expect, test } from 'vitest';
import { intercept, systemError, watchSyncs } from './intercept.js';
import { failureOf, HEADER, hold, newPath, range, read, write } from './support.js';

test.each(['batch', 'close', 3_600_000])(
  'sync: %s, a flush covers all sent before',
  async (sync) => {
    const path = newPath();
    await write(path, [0]);
    const syncs = watchSyncs();
    const [tx, rx] = mpsc.unbounded();
    const task = record(rx, path, { sync });
    let count = 1;
    for (const more of [0, 1, 1, 200_000, 0, 3]) {
      tx.trySendMany(range(more, count));
      count += more;
      expect(await task.flush()).toBe(count);
      expect(syncs.sizes.at(-1)).toBe(HEADER + 16 * count);
    }
    tx.close();
    await task.done;
    expect(await task.flush()).toBe(count);
  },
);

test.each([0, 1, 64])('capacity %i: senders that each flush share the syncs', async (capacity) => {
  const path = newPath();
  const [tx, rx] = mpsc.bounded(capacity);
  const syncs = watchSyncs();
  const task = record(rx, path, { sync: 'close' });
  const counts = await Promise.all(range(200).map((n) => tx.send(n).then(() => task.flush())));
  const values = await read(path);
  expect(counts.filter((count, n) => !values.slice(0, count).includes(n))).toEqual([]);
  expect(syncs.sizes.length).toBeLessThan(100);
  tx.close();
  await task.done;
});

test('a flush covers a receive that starts as the disk makes room', async () => {
  const [tx, rx] = mpsc.unbounded();
  const task = record(rx, newPath(), { sync: 'close' });
  await task.flush();
  tx.trySendMany(Array(2048).fill(new Uint8Array(4096)));
  expect(await task.flush()).toBe(2048);
  tx.close();
  await task.done;
});

test('a flush covers a receive that a busy thread holds back', async () => {
  const [tx, rx] = mpsc.bounded(8);
  const [busyTx, busy] = mpsc.bounded(1);
  const task = record(rx, newPath(), { sync: 'close' });
  await task.flush();
  for (const count of range(5, 1)) {
    await fs.promises.stat('.');
    for (const end = performance.now() + 20; performance.now() < end; busy.tryRecv()) {
      busyTx.send(0);
    }
    tx.trySend(count);
    expect(await task.flush()).toBe(count);
  }
  tx.close();
  await task.done;
});

test('a flush ends although the channel is never empty', async () => {
  const [tx, rx] = mpsc.bounded(4096);
  const task = record(rx, newPath());
  tx.trySendMany(range(4096));
  let isFlushed = false;
  const sending = (async () => {
    while (!isFlushed) await tx.sendMany(range(4096));
    tx.close();
  })();
  expect(await task.flush()).toBeGreaterThanOrEqual(4096);
  isFlushed = true;
  await Promise.all([sending, task.done]);
});

test('a flush does not wait for what another receiver took, or a topic dropped', async () => {
  const [tx, rx] = mpmc.bounded(8);
  const other = rx.clone();
  const task = record(rx, newPath());
  tx.trySendMany([1, 2, 3]);
  const flushed = task.flush();
  await new Promise(setImmediate);
  const taken = other.tryRecvMany(8);
  expect(await flushed).toBe(3 - taken.length);

  const [news, reader] = topic.bounded(4);
  reader.subscribePattern('>');
  const second = record(reader, newPath());
  for (const n of range(10)) news.publish('n', n);
  expect(await second.flush()).toBe(4);
  tx.close();
  news.close();
  await Promise.all([task.done, second.done]);
});

test('a flush rejects with whatever fails the task, then and later', async () => {
  const path = newPath();
  const { task } = await hold(path, 1, { sync: 'close' });
  const [, rx] = mpsc.bounded(1);
  const refused = record(rx, path);
  const [locked, same] = await Promise.all([failureOf(refused.flush()), failureOf(refused.done)]);
  expect([locked.code, same]).toEqual(['ERR_JOURNAL_LOCKED', locked]);

  let failures = 1;
  intercept('fdatasync', (real, fd, done) =>
    failures-- > 0 ? done(systemError('EIO')) : real(fd, done),
  );
  const [error, ending] = await Promise.all([failureOf(task.flush()), failureOf(task.done)]);
  expect([error.code, ending]).toEqual(['EIO', error]);
  expect(await failureOf(task.flush())).toBe(error);
});

test('a flush rejects if a value before it is refused', async () => {
  const { tx, task } = await hold(newPath(), 1);
  const ending = failureOf(task.done);
  await tx.send(() => {});
  expect(await failureOf(task.flush())).toBe(await ending);
  expect(await failureOf(task.flush())).toBe(await ending);
});

test('after a cancel, a flush resolves only if nothing was left behind', async () => {
  const { task } = await hold(newPath(), 1);
  task.cancel();
  expect(await task.flush()).toBe(1);

  const [tx, rx] = mpsc.bounded(4);
  const second = record(rx, newPath());
  await second.flush();
  second.cancel();
  tx.trySend(1);
  await expect(second.flush()).rejects.toMatchObject({ name: 'AbortError' });
});

test('countRecords counts complete records, of any codec', async () => {
  const path = newPath();
  await expect(countRecords(path)).rejects.toMatchObject({ code: 'ENOENT' });
  await expect(countRecords(3)).rejects.toThrow('path must be a string');
  fs.writeFileSync(path, '');
  expect(await countRecords(path)).toBe(0);
  const own = { size: () => 0, write() {}, read: () => 0 };
  await write(path, [[1], [2], [3]], { codec: codec.array(own) });
  expect(await countRecords(path)).toBe(3);
  fs.truncateSync(path, fs.statSync(path).size - 1);
  expect(await countRecords(path)).toBe(2);
});
