import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';

const program = join(import.meta.dirname, 'stack-limit.js');

const QUEUES = ['spsc', 'spmc', 'mpsc', 'mpmc'];
const KINDS = [
  'local (spsc|mpsc unbounded|mpmc drop-oldest)$',
  'local (spmc|topic|watch|oneshot)$',
  'local mpmc rendezvous',
  ...[...QUEUES, 'mpmc rendezvous', 'topic', 'oneshot', 'watch'].map(
    (name) => `shared ${name}( i32)?$`,
  ),
];

test.each(KINDS)('a call that overflows the stack leaves %s usable', (pattern) => {
  // In the interpreter each call has a frame of its own, and its size never changes.
  const flags = ['--max-opt=0', '--stack-size=200', '--stack-trace-limit=0'];
  // Node itself complains of each promise that is rejected with no stack left to take note of it.
  const stdio = ['ignore', 'pipe', 'ignore'];
  const printed = execFileSync(process.execPath, [...flags, program, pattern], { stdio });
  const { wrong, overflowed, returned } = JSON.parse(printed);
  expect(wrong).toEqual([]);
  expect(Math.min(overflowed, returned)).toBeGreaterThan(100);
});

test('a send near the limit succeeds when its result is the first to be held back', () => {
  const program = `
    import { mpsc } from 'ringway';
    const [tx, rx] = mpsc.bounded(100);
    const sends = [tx.send(0), tx.send(0), tx.send(0), tx.send(0)];
    // Starves the event loop, which has results held back from here on.
    for (const end = performance.now() + 20; performance.now() < end; );
    let height = 0;
    (function descend() {
      try {
        descend();
      } catch {}
      if (height++ === 100) for (let i = 0; i < 40; i++) sends.push(tx.send(1));
    })();
    const sent = (await Promise.allSettled(sends)).filter(({ status }) => status === 'fulfilled');
    console.log(sent.length, rx.length);`;
  const flags = ['--max-opt=0', '--input-type=module', '-e'];
  const printed = execFileSync(process.execPath, [...flags, program], { encoding: 'utf8' });
  const [sent, received] = printed.split(' ').map(Number);
  expect([sent, received > 4]).toEqual([received, true]);
});

test('a loop near the limit keeps a message that is the first to be held back', () => {
  const program = `
    import { mpsc } from 'ringway';
    const [tx, rx] = mpsc.bounded(100);
    tx.trySendMany(Array.from({ length: 100 }, (_, i) => i));
    const loop = rx.values({ preventClose: true });
    const steps = [loop.next(), loop.next(), loop.next(), loop.next()];
    for (const end = performance.now() + 20; performance.now() < end; );
    let height = 0;
    (function descend() {
      try {
        descend();
      } catch {}
      for (let i = 0; height === 100 && i < 40; i++) {
        try {
          steps.push(loop.next());
        } catch {}
      }
      height++;
    })();
    const given = (await Promise.allSettled(steps)).filter((step) => step.value?.done === false);
    console.log(given.length, 100 - rx.length);`;
  const flags = ['--max-opt=0', '--input-type=module', '-e'];
  const printed = execFileSync(process.execPath, [...flags, program], { encoding: 'utf8' });
  const [given, taken] = printed.split(' ').map(Number);
  expect([given, taken > 4]).toEqual([taken, true]);
});
