import { unwatchAbort, watchAbort } from './abort.js';
import { DeadlockError, TimeoutError } from './errors.js';
import { holdWakes, releaseWakes } from './line.js';
import { Commitment } from './meeting.js';
import type { Operation } from './operation.js';
import { abortError } from './options.js';
import { settle } from './pace.js';
import { Timer } from './timer.js';
import { type BlockOptions, EMPTY, type WaitOptions } from './types.js';

/**
 * A call that could not finish at once: one operation, or one for each arm of a `select`. It ends
 * exactly once, in the same synchronous step in which an operation takes effect or all are removed.
 */
export abstract class Wait {
  private isOver = false;
  /** Set while an operation runs. It may run a getter or a codec, and they may do anything. */
  private isBusy = false;
  /** A cancellation that came while busy. */
  private interruption: unknown;
  private commitment: Commitment | undefined;

  constructor(private readonly operations: Operation[]) {}

  protected abstract resolve(result: unknown, operation: Operation): void;
  protected abstract reject(error: unknown, operation: Operation | undefined): void;

  /** Puts the operations in their lines, and tries those that are first. */
  start(): void {
    const held = holdWakes();
    let meets = false;
    for (const operation of this.operations) {
      operation.wait = this;
      operation.handle.waiting++;
      operation.line.add(operation);
      meets ||= isAtMeeting(operation);
    }
    if (meets) this.commitment = new Commitment(this.operations.filter(isAtMeeting));
    if (held) releaseWakes();
  }

  attempt(operation: Operation): void {
    if (this.isBusy || this.commitment?.isQuiet(operation)) return;
    this.isBusy = true;
    this.step(this.commitment?.withdraw() ?? operation);
    const failure = this.isOver ? undefined : this.commitment?.stand();
    if (failure !== undefined) this.fail(failure[1], failure[0]);
    this.isBusy = false;
    if (this.interruption !== undefined) this.cancel(this.interruption);
  }

  /**
   * Ends the wait with `error`, which concerns `operation` or else the whole call. If another thread
   * has completed the call in the meantime, it succeeds after all.
   */
  cancel(error: unknown, operation?: Operation): void {
    if (this.isBusy) {
      this.interruption ??= error;
    } else if (!this.isOver) {
      const held = holdWakes();
      const met = this.commitment?.withdraw();
      if (met !== undefined) this.step(met);
      if (!this.isOver) this.fail(error, operation);
      if (held) releaseWakes();
    }
  }

  private step(operation: Operation): void {
    let result: unknown;
    try {
      result = operation.step();
    } catch (error) {
      this.fail(error, operation);
      return;
    }
    if (result === EMPTY) return;
    this.end();
    this.resolve(result, operation);
  }

  private fail(error: unknown, operation: Operation | undefined): void {
    this.end();
    for (const each of this.operations) each.explain(error);
    this.reject(error, operation);
  }

  protected end(): void {
    this.isOver = true;
    this.commitment?.end();
    for (const operation of this.operations) {
      operation.wait = null;
      operation.handle.waiting--;
      operation.line.remove(operation);
    }
  }
}

function isAtMeeting({ handle, line, isObserver }: Operation): boolean {
  return handle.meeting !== undefined && line === handle.line && !isObserver;
}

/** A wait that settles a promise, and that a signal or a timeout can end. */
export class AsyncWait<R> extends Wait {
  readonly promise: Promise<R>;
  private onResult!: (result: R) => void;
  private onError!: (error: unknown) => void;
  private readonly signal: AbortSignal | undefined;
  private readonly timer: Timer | undefined;

  /** `options` have passed `checkWait`. */
  constructor(operations: Operation[], options: WaitOptions | undefined) {
    super(operations);
    this.promise = new Promise((resolve, reject) => {
      this.onResult = resolve;
      this.onError = reject;
    });
    const timeout = options?.timeout ?? Infinity;
    this.signal = options?.signal;
    this.timer =
      timeout === Infinity ? undefined : new Timer(timeout, () => this.cancel(timedOut(timeout)));
    if (this.signal !== undefined) watchAbort(this.signal, this);
  }

  override start(): void {
    super.start();
    // A getter on the value may have aborted the signal since it was checked.
    if (this.signal?.aborted) this.cancel(abortError(this.signal));
  }

  protected resolve(result: unknown, _operation: Operation): void {
    settle(this.onResult, result as R);
  }

  protected reject(error: unknown, _operation: Operation | undefined): void {
    settle(this.onError, error);
  }

  protected override end(): void {
    super.end();
    this.timer?.clear();
    if (this.signal !== undefined) unwatchAbort(this.signal, this);
  }
}

class BlockingWait extends Wait {
  outcome: unknown;
  hasFailed = false;

  protected resolve(result: unknown): void {
    this.outcome = result;
  }

  protected reject(error: unknown): void {
    this.outcome = error;
    this.hasFailed = true;
  }
}

function timedOut(timeout: number): TimeoutError {
  return new TimeoutError(`The call timed out after ${timeout} ms`);
}

/** Runs `operation` to its end, asynchronously. */
export function waitAsync<R>(operation: Operation<R>, options?: WaitOptions): Promise<R> {
  const wait = new AsyncWait<R>([operation], options);
  wait.start();
  return wait.promise;
}

/** Runs `operation` to its end, blocking. `instead` is the async method to suggest if it cannot. */
export function waitSync<R>(
  operation: Operation<R>,
  options: BlockOptions | undefined,
  instead: string,
): R {
  const wait = new BlockingWait([operation]);
  const timeout = options?.timeout ?? Infinity;
  wait.start();
  if (operation.wait !== null) {
    const obstacle = operation.line.block(operation, timeout);
    if (obstacle !== undefined) {
      wait.cancel(new DeadlockError(`Cannot block: ${obstacle}. Use ${instead} instead`));
    } else if (operation.wait !== null) {
      wait.cancel(timedOut(timeout));
    }
  }
  if (wait.hasFailed) throw wait.outcome;
  return wait.outcome as R;
}
