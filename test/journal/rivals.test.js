// What holds when the lock does not.

import { once } from 'node:events';
import fs from 'node:fs';
import { expect, test } from 'vitest';
import { intercept } from './intercept.js';
import { failureOf, hold, newPath, range, read, sample, startWriter, write } from './support.js';

const CHANGED = { code: 'ERR_JOURNAL_CHANGED' };
const onLinux = test.runIf(process.platform === 'linux');

/** The bytes of `value` as the second record of a journal. */
async function second(value) {
  const { bytes, ends } = await sample(['first', value]);
  return bytes.subarray(ends[0]);
}

onLinux.each(['theirs', 'a longer one of theirs', 'ours'])(
  'a record that gets in just before a write stays: %s',
  async (theirs) => {
    const [path, bytes] = [newPath(), await second(theirs)];
    const { tx, task } = await hold(path, 'first');
    await task.flush();
    intercept('write', (real, ...all) => {
      fs.appendFileSync(path, bytes);
      real(...all);
    });
    await tx.send('ours');
    expect(await failureOf(task.done)).toMatchObject({ ...CHANGED, unsent: ['ours'] });
    expect(await read(path)).toEqual(['first', theirs]);
  },
);

onLinux('a write that got in first is not given back, and what follows is left alone', async () => {
  const [path, bytes] = [newPath(), await second('theirs')];
  const { tx, task } = await hold(path, 'first');
  await task.flush();
  intercept('write', (real, ...all) => {
    const done = all.pop();
    real(...all, (error, count) => {
      fs.appendFileSync(path, bytes);
      done(error, count);
    });
  });
  await tx.send('ours');
  expect(await failureOf(task.done)).toMatchObject({ ...CHANGED, unsent: [] });
  expect(fs.readFileSync(path).subarray(-bytes.length)).toEqual(bytes);
});

onLinux('a record that a rival puts over a misplaced write is not cut off', async () => {
  const { bytes, ends } = await sample(['first', 'aaaa', 'bbbb']);
  const path = newPath();
  const { tx, task } = await hold(path, 'first');
  await task.flush();
  // Both of the rival's writes fall in one tick of the file system's clock.
  const stopClock = () => fs.utimesSync(path, 1, 1);
  intercept('write', (real, ...all) => {
    const done = all.pop();
    fs.appendFileSync(path, bytes.subarray(ends[0], ends[1]));
    real(...all, (error, count) => {
      stopClock();
      done(error, count);
    });
  });
  let isFirst = true;
  intercept('fchownSync', () => {
    if (!isFirst) return;
    isFirst = false;
    fs.writeFileSync(path, bytes, { flag: 'r+' });
    stopClock();
  });
  await tx.send('ours');
  expect(await failureOf(task.done)).toMatchObject({ ...CHANGED, unsent: ['ours'] });
  expect(await read(path)).toEqual(['first', 'aaaa', 'bbbb']);
});

test('a record that is finished while a writer opens the file is not cut off', async () => {
  const { path, bytes } = await sample(['first', 'theirs']);
  fs.writeFileSync(path, bytes.subarray(0, -5));
  intercept('read', (real, ...all) => {
    if (fs.statSync(path).size < bytes.length) fs.appendFileSync(path, bytes.subarray(-5));
    real(...all);
  });
  await expect(write(path, ['ours'])).rejects.toMatchObject(CHANGED);
  expect(await read(path)).toEqual(['first', 'theirs']);
});

onLinux('writers with no lock between them lose nothing that they call stored', async () => {
  const path = newPath();
  await write(path, []);
  const writers = range(2).map(() => {
    const mounted = newPath();
    fs.linkSync(path, mounted);
    return startWriter('contend', mounted, [], ['flock', 'sockets']);
  });
  await Promise.all(writers.map(({ message }) => message));
  for (const { child } of writers) child.send('go');
  const reports = await Promise.all(writers.map(({ child }) => once(child, 'message')));
  const stored = reports.flatMap(([report]) => report.stored);
  expect(reports.flatMap(([report]) => report.codes)).toContain(CHANGED.code);
  expect((await read(path)).sort()).toEqual(stored.sort());
});
