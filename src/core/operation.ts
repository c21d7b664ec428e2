import type { Handle } from './handle.js';
import type { Line } from './line.js';
import { EMPTY } from './types.js';
import type { Wait } from './wait.js';

/** What one call wants from one handle, and how far it has got. It waits in the handle's line. */
export abstract class Operation<R = unknown> {
  previous: Operation | null = null;
  next: Operation | null = null;
  /** The call that this is part of, for as long as it is in its line. */
  wait: Wait | null = null;

  constructor(
    readonly handle: Handle,
    readonly line: Line = handle.line,
  ) {}

  /** Does what can be done without waiting. Returns the result, or `EMPTY` to wait and go on. */
  abstract step(): R | typeof EMPTY;

  /** Completes `error` before the caller sees it. */
  explain(_error: unknown): void {}

  /** The value to offer at a meeting. */
  get offered(): unknown {
    return EMPTY;
  }

  /** Records that a partner completed the exchange that this stood for at a meeting. */
  met(): void {}

  attempt(): void {
    this.wait?.attempt(this);
  }
}
