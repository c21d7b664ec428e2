import { mpmc, mpsc } from 'ringway';
import { carry, group } from 'ringway/bus';
import { record, replay } from 'ringway/journal';
import { expect, test } from 'vitest';
import { newPath, range, read, write } from './support.js';

const STOP = { timeout: 50_000 };

test.each([
  ['its own channel', mpsc, {}, true],
  ['a channel that others may read', mpmc, {}, false],
  ['a channel that it must not close', mpsc, { preventClose: true }, false],
])('a stop stores what %s has accepted', async (_, topology, options, isClosed) => {
  const path = newPath();
  const [tx, rx] = topology.unbounded();
  tx.trySendMany(range(100_000));
  await group('app', [record(rx, path, options)]).stop(STOP);
  expect(await read(path)).toEqual(range(100_000));
  expect(tx.isClosed).toBe(isClosed);
});

test('a stop stores what is still on its way to the recording', async () => {
  const path = newPath();
  const [[tx, source], [sink, rx]] = [mpsc.unbounded(), mpsc.bounded(2)];
  tx.trySendMany(range(5000));
  await group('app', [carry(source, sink), record(rx, path)]).stop(STOP);
  expect(await read(path)).toEqual(range(5000));
});

test('a stop lets a replay finish, and ends a follower cleanly', async () => {
  const [path, copy] = [newPath(), newPath()];
  await write(path, range(5000));
  const [[tx, rx], [liveTx, live]] = [mpsc.bounded(2), mpsc.bounded(2)];
  const follower = replay(path, liveTx, { from: 'end', follow: true });
  await group('app', [replay(path, tx), record(rx, copy), follower]).stop(STOP);
  expect(await read(copy)).toEqual(range(5000));
  expect(await live.recv().catch((error) => 'cause' in error)).toBe(false);
});
