import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';

const program = join(import.meta.dirname, 'stack-limit.js');

test.each(['spsc', 'spmc', 'mpsc', 'mpmc'])(
  'on %s, a receive that overflows the stack makes no message up',
  (topology) => {
    // In the interpreter each call has a frame of its own, and its size never changes.
    const printed = execFileSync(process.execPath, ['--max-opt=0', program, topology]);
    // A message whose decoding overflowed is gone, as after any DecodeError.
    expect(JSON.parse(printed)).toEqual(['12345678,next', 'next']);
  },
);
