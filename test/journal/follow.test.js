import { appendFileSync, writeFileSync } from 'node:fs';
import { mpsc } from 'ringway';
import { record, replay } from 'ringway/journal';
import { expect, onTestFinished, test } from 'vitest';
import { newPath, sample, write } from './support.js';

function follow(path, options) {
  const [tx, rx] = mpsc.bounded(8);
  const task = replay(path, tx, { follow: true, ...options });
  onTestFinished(() => task.cancel());
  return { rx, task };
}

test('follows a recording that has only just started, from a record yet to come', async () => {
  const path = newPath();
  const [tx, source] = mpsc.bounded(8);
  const recording = record(source, path);
  const { rx } = follow(path, { from: 2 });
  await tx.sendMany([0, 1]);
  for (const n of [2, 3, 4]) {
    await tx.send(n);
    expect(await rx.recv()).toBe(n);
  }
  tx.close();
  await recording.done;
});

test('waits for the rest of a record', async () => {
  const { path, bytes } = await sample(['a', 'b']);
  writeFileSync(path, bytes.subarray(0, -5));
  const { rx } = follow(path);
  expect(await rx.recv()).toBe('a');
  appendFileSync(path, bytes.subarray(-5));
  expect(await rx.recv()).toBe('b');
});

test.each([
  ['cut short', (bytes) => bytes.subarray(0, -5)],
  ['zeroed', (bytes) => bytes.fill(0, bytes.length - 400)],
])('forgets a record that was %s, once a new writer replaces it', async (_, tear) => {
  const { path, bytes } = await sample(['a', 'torn'.repeat(200)]);
  writeFileSync(path, tear(bytes));
  const { rx } = follow(path);
  expect(await rx.recv()).toBe('a');
  for (const value of ['b', 'long'.repeat(300)]) {
    await write(path, [value]);
    expect(await rx.recv()).toBe(value);
  }
});

test('ends when its receiver closes', async () => {
  const { rx, task } = follow((await sample(['a'])).path);
  await rx.recv();
  rx.close();
  await expect(task.done).resolves.toBeUndefined();
});
