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

  /** Whether this only looks. It then waits behind every call that sends or takes, and holds none up. */
  get isObserver(): boolean {
    return false;
  }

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

/** What `ready` wants: to see `isReady`, or else the channel closed. */
export class Readiness extends Operation<void> {
  constructor(
    handle: Handle,
    private readonly isReady: () => boolean,
  ) {
    super(handle);
  }

  override get isObserver(): boolean {
    return true;
  }

  step(): undefined | typeof EMPTY {
    this.handle.assertLive();
    if (this.isReady()) return;
    // Another receiver may have taken a closed channel's last message just now, which wakes nobody.
    this.handle.assertLive();
    return EMPTY;
  }
}

/** A receive of no values. It needs no turn, and gives `result` unless the channel is closed. */
export class Nothing<R> extends Operation<R> {
  constructor(
    handle: Handle,
    private readonly result: R,
  ) {
    super(handle);
  }

  step(): R {
    this.handle.assertLive();
    return this.result;
  }
}
