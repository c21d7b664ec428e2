import { writeFileSync } from 'node:fs';
import { mpsc } from 'ringway';
import { replay } from 'ringway/journal';
import { expect, test } from 'vitest';
import { failureOf, newPath, range, read, sample, write } from './support.js';

test.each([0, 7, 700])(
  'capacity %i: nextIndex resumes a cancelled replay exactly',
  async (size) => {
    const { path } = await sample(range(3000));
    const values = [];
    for (let from = 0; from < 3000; ) {
      const [tx, rx] = mpsc.bounded(size);
      const task = replay(path, tx, { from });
      for await (const value of rx) if (values.push(value) % 401 === 0) task.cancel();
      await task.done;
      from = task.nextIndex;
      expect(from).toBe(values.length);
    }
    expect(values).toEqual(range(3000));
  },
);

test('nextIndex names the record at which a replay failed', async () => {
  const { path, bytes, ends } = await sample(range(5));
  bytes[ends[2] + 9] ^= 1;
  writeFileSync(path, bytes);
  const task = replay(path, mpsc.unbounded()[0], { from: 1 });
  expect([(await failureOf(task.done)).index, task.nextIndex]).toEqual([3, 3]);
});

test.each([
  ['records', (bytes) => bytes, 3],
  ['an unfinished record', (bytes) => bytes.subarray(0, -5), 2],
  ['nothing', () => '', 0],
])("from: 'end' of a file with %s sends only what comes later", async (_, cut, count) => {
  const { path, bytes } = await sample(range(3));
  writeFileSync(path, cut(bytes));
  expect(await read(path, { from: 'end' })).toEqual([]);
  const [tx, rx] = mpsc.bounded(8);
  const task = replay(path, tx, { from: 'end', follow: true });
  await write(path, ['later', 'still']);
  expect(await rx.recvMany(8)).toEqual(['later', 'still']);
  expect(task.nextIndex).toBe(count + 2);
  task.cancel();
  await task.done;
});

test('nextIndex stays at a from that is past the end', async () => {
  const path = newPath();
  await write(path, range(3));
  const task = replay(path, mpsc.unbounded()[0], { from: 9 });
  await task.done;
  expect(task.nextIndex).toBe(9);
});
