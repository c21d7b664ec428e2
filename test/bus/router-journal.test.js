import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { spsc } from 'ringway';
import { createRouter } from 'ringway/bus';
import { record, replay } from 'ringway/journal';
import { spawn } from 'ringway/node';
import { expect, onTestFinished, test } from 'vitest';
import { handlers } from './workers/handlers.js';

function start(options) {
  const results = [];
  const router = createRouter(
    { square: handlers.square, sink: { result: (n) => results.push(n) } },
    { input: { number: ['square'] }, square: { result: ['sink'] } },
    options,
  );
  return { router, results };
}

test('traffic that was recorded across workers replays from the file, in one thread', async () => {
  const folder = await mkdtemp(join(tmpdir(), 'ringway-'));
  onTestFinished(() => rm(folder, { recursive: true }));
  const path = join(folder, 'traffic');
  const numbers = Array.from({ length: 3000 }, (_, n) => n);

  const [tap, traffic] = spsc.bounded(64);
  const recording = record(traffic, path);
  const file = new URL('./workers/routed.js', import.meta.url);
  const live = start({ tap, spawn, workers: { one: { file, handlers: ['square'] } } });
  for (const n of numbers) await live.router.send('number', n);
  await Promise.all([live.router.stop(), recording.done]);

  const [tx, recorded] = spsc.bounded(64);
  const again = start();
  await Promise.all([replay(path, tx).done, again.router.replay(recorded)]);
  await again.router.stop();
  expect(live.results).toEqual(numbers.map((n) => n * n));
  expect(again.results).toEqual(live.results);
});
