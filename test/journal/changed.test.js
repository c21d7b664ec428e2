import fs from 'node:fs';
import { basename, dirname } from 'node:path';
import { codec, mpsc } from 'ringway';
import { replay } from 'ringway/journal';
import { describe, expect, onTestFinished, test } from 'vitest';
import { intercept } from './intercept.js';
import { failureOf, HEADER, hold, newPath, range, read, sample, write } from './support.js';

const CHANGED = { code: 'ERR_JOURNAL_CHANGED' };
const F64 = { codec: codec.f64 };

/** A journal of `values`, and a path to it whose folder and whose last part are both links. */
async function linked(values) {
  const { path: real } = await sample(values, F64);
  const [link, folder] = [newPath(), newPath()];
  fs.symlinkSync(real, link);
  fs.symlinkSync(dirname(link), folder);
  return { real, link, folder, path: `${folder}/${basename(link)}` };
}

function repoint(link, target) {
  fs.symlinkSync(target, `${link}.new`);
  fs.renameSync(`${link}.new`, link);
}

// Each gets another journal of the same size, which ends in the same record.
const MOVES = [
  ['renamed', ({ real }) => fs.renameSync(real, `${real}.1`)],
  ['repointed', ({ link }, other) => repoint(link, other)],
  ['repointed with its folder', ({ folder }, other) => repoint(folder, dirname(other))],
];
const LOSSES = [
  ['deleted', ({ real }) => fs.rmSync(real)],
  ['replaced', ({ real }, other) => fs.renameSync(other, real)],
  ['truncated', ({ real }) => fs.truncateSync(real, HEADER)],
  ['emptied and refilled', ({ real }, other) => fs.writeFileSync(real, fs.readFileSync(other))],
];

describe.each(LOSSES)('a file that is %s', (_, change) => {
  test.each(['send', 'flush'])('fails its writer at the next %s', async (next) => {
    const files = await linked([1]);
    const other = await sample([9, 2], F64);
    const { tx, task } = await hold(files.path, 2);
    await task.flush();
    change(files, other.path);
    const ending = failureOf(task.done);
    if (next === 'send') await tx.send(3);
    else await expect(task.flush()).rejects.toMatchObject(CHANGED);
    expect(await ending).toMatchObject({ ...CHANGED, unsent: next === 'send' ? [3] : [] });
  });
});

test.each(MOVES)('a writer goes on at its path when the file is %s', async (how, change) => {
  const files = await linked([1]);
  const other = await sample([9, 2], F64);
  const { tx, task } = await hold(files.path, 2);
  await task.flush();
  change(files, other.path);
  await tx.send(3);
  tx.close();
  await task.done;
  const isRenamed = how === 'renamed';
  expect(await read(isRenamed ? `${files.real}.1` : files.real)).toEqual([1, 2]);
  expect(await read(files.path, F64)).toEqual(isRenamed ? [3] : [9, 2, 3]);
});

test.each([...MOVES, ...LOSSES])('a file that is %s fails its follower', async (_, change) => {
  const files = await linked([1, 2]);
  const other = await sample([9, 2], F64);
  const [tx, rx] = mpsc.bounded(8);
  const task = replay(files.path, tx, { follow: true });
  expect(await rx.recvMany(8)).toEqual([1, 2]);
  change(files, other.path);
  const error = await failureOf(task.done);
  expect(error).toMatchObject(CHANGED);
  expect((await failureOf(rx.recv())).cause).toBe(error);
});

test.each([
  ['a follower', { follow: true }, 600],
  ['a replay', {}, 30_000],
  ['a replay from far in', { from: 60_000 }, 90_000],
])('%s that is held back gets nothing of a refilled file', async (_, options, count) => {
  const { path } = await sample(range(count), F64);
  const [tx, rx] = mpsc.bounded(4);
  const ending = failureOf(replay(path, tx, options).done);
  const values = [await rx.recv()];
  fs.truncateSync(path, 0);
  await write(path, range(count + 100, 1e6), F64);
  await failureOf(
    (async () => {
      for await (const value of rx) values.push(value);
    })(),
  );
  expect(await ending).toMatchObject(CHANGED);
  expect(values).toEqual(range(values.length, options.from));
});

test('a follower sends all that was written before a move', async () => {
  const path = newPath();
  await write(path, [0]);
  const [tx, rx] = mpsc.bounded(0);
  const ending = failureOf(replay(path, tx, { follow: true }).done);
  await write(path, [1, 2]);
  fs.renameSync(path, `${path}.1`);
  for (const n of range(3)) expect(await rx.recv()).toBe(n);
  expect(await ending).toMatchObject(CHANGED);
});

test('a write that lands in a file just emptied is taken off again', async () => {
  const path = newPath();
  const { tx, task } = await hold(path, 1);
  await task.flush();
  let isFirst = true;
  intercept('write', (real, ...all) => {
    if (isFirst) fs.truncateSync(path, 0);
    isFirst = false;
    real(...all);
  });
  await tx.send(2);
  const error = await failureOf(task.done);
  expect(error).toMatchObject({ ...CHANGED, unsent: [2] });
  await write(path, error.unsent);
  expect(await read(path)).toEqual([2]);
});

test('a change of the working directory is no move', async () => {
  const path = newPath();
  const before = process.cwd();
  onTestFinished(() => process.chdir(before));
  process.chdir(dirname(path));
  const { tx, task } = await hold(basename(path), 1);
  process.chdir(before);
  await tx.send(2);
  tx.close();
  await task.done;
  expect(await read(path)).toEqual([1, 2]);
});
