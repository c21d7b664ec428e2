import { once } from 'node:events';
import fs from 'node:fs';
import { expect, test } from 'vitest';
import { intercept, systemError, watchSyncs } from './intercept.js';
import { failureOf, HEADER, hold, newPath, range, read, startWriter, write } from './support.js';

test.skipIf(process.platform === 'win32')(
  'a file that reaches its limit loses nothing',
  async () => {
    const path = newPath();
    const limited = ['sh', '-c', 'ulimit -f 64 && exec "$@"', 'sh'];
    const { code, isCause, unsent, sent } = await startWriter('fill', path, limited).message;
    expect([code, isCause]).toEqual(['EFBIG', true]);
    expect([...(await read(path)), ...unsent]).toEqual(range(sent));
  },
);

test.each([0, 1, 15, 16, 17, 159])('a disk with room for %i more bytes', async (room) => {
  const path = newPath();
  let limit = HEADER + room;
  intercept('write', (real, fd, bytes, offset, length, position, done) => {
    if (position >= limit) done(systemError('ENOSPC'));
    else real(fd, bytes, offset, Math.min(length, 7, limit - position), position, done);
  });
  const kept = Math.floor(room / 16);
  const error = await failureOf(write(path, range(10)));
  expect(error).toMatchObject({ code: 'ENOSPC', unsent: range(10).slice(kept) });
  expect(fs.statSync(path).size).toBe(HEADER + 16 * kept);
  limit = Infinity;
  await write(path, error.unsent);
  expect(await read(path)).toEqual(range(10));
});

test('a failed sync fails an idle task and closes the channel', async () => {
  const { tx, task } = await hold(newPath(), 1);
  intercept('fdatasync', (_real, _fd, done) => done(systemError('EIO')));
  const error = await failureOf(task.done);
  expect(error.code).toBe('EIO');
  expect((await failureOf(tx.send(2))).cause).toBe(error);
});

test.each(['batch', 5])('sync: %s forces each record out while the task runs', async (sync) => {
  const syncs = watchSyncs();
  const { tx, task } = await hold(newPath(), 1, { sync });
  await once(syncs, 'sync');
  await tx.send(2);
  await once(syncs, 'sync');
  expect(syncs.sizes).toEqual([HEADER, HEADER + 16, HEADER + 32]);
  tx.close();
  await task.done;
});

test.each(['close', 3_600_000])('sync: %s forces the records out at the end', async (sync) => {
  const syncs = watchSyncs();
  await write(newPath(), range(200_000), { sync });
  expect(syncs.sizes).toEqual([HEADER, HEADER + 16 * 200_000]);
});

test.each([
  ['deleted', (path) => fs.rmSync(path)],
  ['resized', (path) => fs.appendFileSync(path, 'other')],
])('a file that is %s under its writer fails the task', async (how, change) => {
  const path = newPath();
  const syncs = watchSyncs();
  const { tx, task } = await hold(path, 1);
  await once(syncs, 'sync');
  change(path);
  await tx.send(2);
  const error = await failureOf(task.done);
  expect(error).toMatchObject({ code: 'ERR_JOURNAL_CHANGED', unsent: [2] });
  expect(error.message).toContain(how);
});

test('a reader that overlaps a repair reports no damage', async () => {
  const path = newPath();
  await write(path, [1, 2]);
  let isRepairing = true;
  intercept('read', (real, fd, bytes, offset, length, position, done) => {
    real(fd, bytes, offset, length, position, (error, count) => {
      if (position === HEADER && isRepairing) {
        bytes[offset + 8] ^= 0xff;
        isRepairing = false;
      }
      done(error, count);
    });
  });
  expect(await read(path)).toEqual([1, 2]);
  expect(isRepairing).toBe(false);
});
