import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { codec, mpsc } from 'ringway';
import { countRecords, record } from 'ringway/journal';
import { expect, test } from 'vitest';
import { random } from '../support/random.js';
import { seedFor } from '../support/seed.js';
import { bytesReadBy, watchSyncs } from './intercept.js';
import { attempt, newPath, range, read, write } from './support.js';

const MIB = 1024 * 1024;
const COUNT = 800;
const OPTIONS = { codec: codec.string, sync: 'close' };

const indexOf = (path) => join(dirname(path), '.test.journal.ringway-index');
/** About a hundred of these make a mebibyte. */
const texts = (count, tag = 'a', size = 10_000) =>
  range(count).map((n) => `${tag}${n}`.padEnd(size));
const tags = (values) => values.map((text) => text.trimEnd());

async function large(...all) {
  const path = newPath();
  await write(path, texts(COUNT, ...all), OPTIONS);
  return path;
}

/** Every use of the index gives what reading the file from its start gives. */
async function expectTruth(path) {
  const all = tags(await read(path));
  expect(await countRecords(path)).toBe(all.length);
  for (const from of [150, 420, all.length - 1]) {
    expect(tags(await read(path, { from }))).toEqual(all.slice(from));
  }
  await write(path, ['more']);
  expect(tags(await read(path))).toEqual([...all, 'more']);
}

async function expectShortReads(path, most = 3 * MIB) {
  const from = (await countRecords(path)) - 1;
  for (const work of [
    () => read(path, { from }),
    () => read(path, { from: 'end' }),
    () => countRecords(path),
    () => write(path, []),
  ]) {
    expect(await bytesReadBy(work)).toBeLessThan(most);
  }
}

test('reopening, counting and from read only the end of a file', async () => {
  const path = await large();
  await expectShortReads(path);
  await expectTruth(path);
});

test('from is exact on either side of each mark', async () => {
  const path = newPath();
  await write(
    path,
    texts(40, 'a', 150_000).map((text) => [text]),
    { codec: codec.array(codec.string) },
  );
  for (const from of range(41)) {
    expect(tags((await read(path, { from })).flat())).toEqual(tags(texts(40, 'a', 0)).slice(from));
  }
});

test('many short recordings build the index too', async () => {
  const path = newPath();
  for (const _ of range(12)) await write(path, texts(60), OPTIONS);
  await expectShortReads(path);
});

test('a recording that never syncs still keeps its index up', async () => {
  const path = newPath();
  const [tx, rx] = mpsc.bounded(4);
  const task = record(rx, path, OPTIONS);
  await task.flush();
  const synced = once(watchSyncs(), 'sync');
  await tx.sendMany(texts(20, 'a', MIB));
  await synced;
  await expect.poll(() => bytesReadBy(() => countRecords(path))).toBeLessThan(10 * MIB);
  tx.close();
  await task.done;
});

test.each([
  ['lost', (index) => fs.rmSync(index)],
  ['empty', (index) => fs.truncateSync(index, 0)],
  ['cut short', (index) => fs.truncateSync(index, 60)],
  ['text', (index) => fs.writeFileSync(index, 'text'.repeat(9999))],
  ['of a journal like it', async (index) => fs.copyFileSync(indexOf(await large('b')), index)],
  ['of another journal', async (index) => fs.copyFileSync(indexOf(await large('b', 7001)), index)],
  [
    'changed at random',
    (index) => {
      const below = random(seedFor('journal index'));
      const bytes = fs.readFileSync(index);
      bytes[below(bytes.length)] ^= 1 << below(8);
      fs.writeFileSync(index, bytes);
    },
  ],
  [
    'a FIFO',
    (index) => {
      fs.rmSync(index);
      execFileSync('mkfifo', [index]);
    },
  ],
])('an index that is %s does no harm, and the next writer mends it', async (_, spoil) => {
  const path = await large();
  await spoil(indexOf(path));
  await expectTruth(path);
  await expectShortReads(path);
});

test.each([
  ['appended to', (path, longer) => fs.copyFileSync(longer, path)],
  ['cut back', (path) => fs.truncateSync(path, 5 * MIB + 1)],
  ['refilled', async (path) => fs.copyFileSync(await large('b', 9001), path)],
  ['replaced', async (path) => fs.renameSync(await large('b'), path)],
])('a journal that is %s behind its index is read as it is', async (_, change) => {
  const [path, longer] = [await large(), await large()];
  await write(longer, texts(400, 'c'));
  await change(path, longer);
  await expectTruth(path);
  await expectShortReads(path);
});

test('an index that cannot be written is done without, and a link is not followed', async () => {
  const [path, victim] = [newPath(), newPath()];
  fs.mkdirSync(indexOf(path));
  await write(path, texts(COUNT), OPTIONS);
  await expectTruth(path);
  fs.rmdirSync(indexOf(path));
  fs.writeFileSync(victim, 'precious');
  fs.symlinkSync(victim, indexOf(path));
  await write(path, []);
  expect(fs.readFileSync(victim, 'utf8')).toBe('precious');
});

test('damage before the last mark is found by a replay over it, and by a writer with no index', async () => {
  const path = await large();
  const bytes = fs.readFileSync(path);
  bytes[MIB / 2] ^= 1;
  fs.writeFileSync(path, bytes);
  await write(path, ['more']);
  expect((await attempt(path)).error.code).toBe('ERR_JOURNAL_DAMAGED');
  expect(await read(path, { from: COUNT })).toEqual(['more']);
  fs.rmSync(indexOf(path));
  await expect(write(path, ['more'])).rejects.toMatchObject({ code: 'ERR_JOURNAL_DAMAGED' });
});
