import { existsSync, readdirSync } from 'node:fs';
import { mpsc } from 'ringway';
import { record, replay } from 'ringway/journal';
import { expect, test } from 'vitest';
import { failureOf, hold, newPath, range, read, write } from './support.js';

test('a cancelled recording stores what it took, and another carries on with the rest', async () => {
  const path = newPath();
  const [tx, rx] = mpsc.bounded(100);
  let task = record(rx, path);
  for (let n = 0; n < 20_000; n++) {
    await tx.send(n);
    if (n % 3001 !== 0) continue;
    task.cancel();
    await task.done;
    expect(await read(path)).toEqual(range(n + 1 - rx.length));
    task = record(rx, path);
  }
  tx.close();
  await task.done;
  expect(await read(path)).toEqual(range(20_000));
});

test('a cancelled replay closes its sender after an unbroken run', async () => {
  const path = newPath();
  await write(path, range(1000));
  const [tx, rx] = mpsc.bounded(4);
  const controller = new AbortController();
  const task = replay(path, tx, { signal: controller.signal });
  const values = [await rx.recv()];
  controller.abort();
  await task.done;
  for await (const value of rx) values.push(value);
  expect(values).toEqual(range(5));
});

test('a replay that is cancelled for a reason does not look complete', async () => {
  const path = newPath();
  await write(path, range(10));
  const [tx, rx] = mpsc.bounded(0);
  const task = replay(path, tx);
  await rx.recv();
  const reason = new Error('Another member failed');
  task.cancel(reason);
  await task.done;
  expect((await failureOf(rx.recv())).cause).toBe(reason);
});

test('a signal that is already aborted touches no file', async () => {
  const path = newPath();
  const [tx, rx] = mpsc.bounded(1);
  await record(rx, path, { signal: AbortSignal.abort() }).done;
  expect(tx.isClosed).toBe(false);
  await replay(path, tx, { signal: AbortSignal.abort() }).done;
  expect([existsSync(path), tx.isClosed]).toEqual([false, true]);
});

test('preventClose keeps the channel, and what is in it', async () => {
  const path = newPath();
  await write(path, [1, 2]);
  const [tx, rx] = mpsc.bounded(4);
  await replay(path, tx, { preventClose: true }).done;
  await failureOf(record(rx, `${path}/below`, { preventClose: true }).done);
  await tx.send(3);
  expect(rx.tryRecvMany(4)).toEqual([1, 2, 3]);
});

test.runIf(process.platform === 'linux')('no ending leaves a descriptor open', async () => {
  const path = newPath();
  const endEveryWay = async () => {
    const { rx, task } = await hold(path, 1);
    await failureOf(write(path, [2]));
    rx.close();
    await task.done;
    await failureOf(write(path, [() => {}]));
    const [out, back] = mpsc.bounded(0);
    const follower = replay(path, out, { follow: true });
    await back.recv();
    follower.cancel();
    await follower.done;
    return readdirSync('/proc/self/fd').length;
  };
  const open = await endEveryWay();
  expect(await endEveryWay()).toBe(open);
});
