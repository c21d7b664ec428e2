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
