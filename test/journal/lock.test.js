import { once } from 'node:events';
import {
  existsSync,
  linkSync,
  mkdirSync,
  readdirSync,
  renameSync,
  statSync,
  symlinkSync,
} from 'node:fs';
import { cp } from 'node:fs/promises';
import { createServer } from 'node:net';
import { dirname, join, relative } from 'node:path';
import { Worker } from 'node:worker_threads';
import { expect, test } from 'vitest';
import { hold, newPath, range, read, startWriter, WRITER, write } from './support.js';

const LOCKED = { code: 'ERR_JOURNAL_LOCKED' };
const onLinux = test.runIf(process.platform === 'linux');
const withFlock = test.runIf(process.platform === 'linux' && existsSync('/usr/bin/flock'));

test('a second writer is refused by any path, and the first goes on', async () => {
  const path = newPath();
  const { tx, task } = await hold(path, 1);
  const [soft, hard] = [newPath(), newPath()];
  symlinkSync(path, soft);
  linkSync(path, hard);
  for (const other of [path, relative('.', path), soft, hard]) {
    await expect(write(other, ['intruder'])).rejects.toMatchObject(LOCKED);
  }
  await tx.send(2);
  tx.close();
  await task.done;
  await write(hard, [3]);
  expect(await read(path)).toEqual([1, 2, 3]);
  expect(readdirSync(dirname(path))).toEqual(['test.journal']);
});

test('of writers that start in one tick, the first wins', async () => {
  const path = newPath();
  const outcomes = await Promise.allSettled(range(4).map((n) => write(path, [n])));
  expect(outcomes.map(({ reason }) => reason?.code)).toEqual([
    undefined,
    ...Array(3).fill(LOCKED.code),
  ]);
  expect(await read(path)).toEqual([0]);
});

test('a thread holds the file until it is terminated', async () => {
  const path = newPath();
  const worker = new Worker(WRITER, { argv: ['hold', path], execArgv: [] });
  expect(await once(worker, 'message')).toEqual(['holding']);
  await expect(write(path, [1])).rejects.toMatchObject(LOCKED);
  await worker.terminate();
  await write(path, [2]);
  expect((await read(path)).at(-1)).toBe(2);
});

test('after a kill -9, exactly one of several processes takes over', async () => {
  const path = newPath();
  const first = startWriter('hold', path);
  const rivals = range(4).map(() => startWriter('race', path));
  expect(await first.message).toBe('holding');
  await expect(write(path, [1])).rejects.toMatchObject(LOCKED);
  await Promise.all(rivals.map(({ message }) => message));
  await first.kill();
  for (const { child } of rivals) child.send('go');
  const outcomes = await Promise.all(rivals.map(({ child }) => once(child, 'message')));
  expect(outcomes.map(([message]) => message).sort()).toEqual([
    ...Array(3).fill(LOCKED.code),
    'holding',
  ]);
  await Promise.all(rivals.map(({ kill }) => kill()));
  await write(path, [2]);
  expect(readdirSync(dirname(path))).toEqual(['test.journal']);
});

test('the workers of a cluster do not share the lock', async () => {
  const outcomes = await startWriter('cluster', newPath()).message;
  expect(outcomes.sort()).toEqual([LOCKED.code, 'holding']);
});

onLinux("a writer in another container is known by its socket in the file's folder", async () => {
  const path = newPath();
  await write(path, [1]);
  const beacon = join(dirname(path), `.ringway-${statSync(path, { bigint: true }).ino}-0.lock`);
  const other = createServer((socket) => socket.destroy()).listen(beacon);
  await expect(write(path, [2])).rejects.toMatchObject(LOCKED);
  other.close();
  await write(path, [3]);
  expect(await read(path)).toEqual([1, 3]);
});

onLinux('without flock it has such a socket, even if the path is too long for one', async () => {
  const folder = join(dirname(newPath()), 'long'.repeat(50));
  mkdirSync(folder);
  const path = join(folder, 'test.journal');
  const other = startWriter('hold', path, [], ['flock', 'sockets']);
  expect(await other.message).toBe('holding');
  await expect(write(path, [1])).rejects.toMatchObject(LOCKED);
  await other.kill();
  await write(path, [2]);
  expect(readdirSync(folder)).toEqual(['test.journal']);
});

withFlock('a writer that shares only the file is refused, whichever comes first', async () => {
  const [path, mounted] = [newPath(), newPath()];
  const { tx, task } = await hold(path, 1);
  linkSync(path, mounted);
  expect(await startWriter('hold', mounted, [], ['sockets']).message).toBe(LOCKED.code);
  tx.close();
  await task.done;
  const other = startWriter('hold', mounted, [], ['sockets']);
  expect(await other.message).toBe('holding');
  await expect(write(path, [2])).rejects.toMatchObject(LOCKED);
  await other.kill();
  await write(path, [3]);
});

onLinux('socketLock keeps out a writer that shares only the folder and has no flock', async () => {
  const path = newPath();
  const { tx, task } = await hold(path, 1, { socketLock: true });
  const rival = () => startWriter('hold', path, [], ['flock', 'sockets']).message;
  expect(await rival()).toBe(LOCKED.code);
  await task.flush();
  renameSync(path, `${path}.1`);
  await task.flush();
  expect(await rival()).toBe(LOCKED.code);
  tx.close();
  await task.done;
  expect(readdirSync(dirname(path)).sort()).toEqual(['test.journal', 'test.journal.1']);
});

withFlock('the folder can be copied while the journal is being written', async () => {
  const path = newPath();
  const { tx, task } = await hold(path, 1);
  await task.flush();
  const copy = newPath();
  await cp(dirname(path), dirname(copy), { recursive: true });
  await write(copy, [2]);
  expect(await read(copy)).toEqual([1, 2]);
  tx.close();
  await task.done;
});

onLinux.each(['', '\0'])('an abstract socket is met with or without padding: %j', async (end) => {
  const path = newPath();
  await write(path, [1]);
  const { dev, ino } = statSync(path, { bigint: true });
  const other = createServer().listen(`\0ringway-journal-${dev}-${ino}`.padEnd(107, '.') + end);
  await expect(write(path, [2])).rejects.toMatchObject(LOCKED);
  other.close();
  await write(path, [3]);
});

// Installed by `npm run test:runtimes`.
const NODE_22 = join(import.meta.dirname, '../runtimes/node_modules/node22/bin/node');

test.runIf(process.platform === 'linux' && existsSync(NODE_22)).each([
  ['first', [NODE_22, process.execPath]],
  ['second', [process.execPath, NODE_22]],
])(
  'Node 22 meets this release of Node by the abstract socket alone, going %s',
  async (_, nodes) => {
    const paths = [newPath(), newPath()];
    await write(paths[0], []);
    linkSync(...paths);
    const start = (n) => startWriter('hold', paths[n], [], ['flock'], nodes[n]).message;
    expect([await start(0), await start(1)]).toEqual(['holding', LOCKED.code]);
  },
);
