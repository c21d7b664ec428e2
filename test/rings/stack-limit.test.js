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

/**
 * Runs a program that defines `call` and `count`. It makes a few calls, starves the event loop so that
 * results are held back, and makes more near the stack's limit. Gives what `count` makes of their outcomes.
 */
function countNearLimit(setUp) {
  const program = `
    import { mpsc } from 'ringway';
    const [tx, rx] = mpsc.bounded(100);
    ${setUp}
    const calls = [call(), call(), call(), call()];
    for (const end = performance.now() + 20; performance.now() < end; );
    let height = 0;
    (function descend() {
      try {
        descend();
      } catch {}
      if (height++ === 100) for (let i = 0; i < 40; i++) calls.push(call());
    })();
    console.log(JSON.stringify(count(await Promise.allSettled(calls))));`;
  const flags = ['--max-opt=0', '--input-type=module', '-e'];
  return JSON.parse(execFileSync(process.execPath, [...flags, program], { encoding: 'utf8' }));
}

test('a send near the limit succeeds when its result is the first to be held back', () => {
  const [sent, received] = countNearLimit(`
    const call = () => tx.send(1);
    const count = (all) => [all.filter(({ status }) => status === 'fulfilled').length, rx.length];`);
  expect([sent, received > 4]).toEqual([received, true]);
});

test('a loop near the limit keeps a message that is the first to be held back', () => {
  const [given, taken] = countNearLimit(`
    tx.trySendMany(Array.from({ length: 100 }, (_, i) => i));
    const loop = rx.values({ preventClose: true });
    const call = () => loop.next();
    const count = (all) => [all.filter(({ value }) => value?.done === false).length, 100 - rx.length];`);
  expect([given, taken > 4]).toEqual([taken, true]);
});
