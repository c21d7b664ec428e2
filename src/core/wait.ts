import { unwatchAbort, watchAbort } from './abort.js';
import { DeadlockError, TimeoutError } from './errors.js';
import { holdingWakes } from './line.js';
import { Commitment } from './meeting.js';
import type { Operation } from './operation.js';
import { abortError } from './options.js';
import { settle } from './pace.js';
import { defer, needStack } from './stack.js';
import { Timer } from './timer.js';
import { type BlockOptions, EMPTY, type WaitOptions } from './types.js';

/**
 * A call that could not finish at once: one operation, or one for each arm of a `select`. It ends
 * exactly once. Its outcome is written down in the step in which an operation takes effect or fails,
 * and the rest, which can be repeated, follows in `finish`.
 */
export class Wait {
  isOver = false;
  hasFailed = false;
  /** The result or the error, and the operation that it concerns, unless that is the whole call. */
  outcome: unknown = undefined;
  protected decider: Operation | undefined = undefined;
  /** Set while an operation runs. It may run a getter or a codec, and they may do anything. */
  private isBusy = false;
  private isExplained = false;
  /** A cancellation that has yet to be carried out. */
  private interruption: { error: unknown; operation: Operation | undefined } | undefined;
  private commitment: Commitment | undefined;

  constructor(private readonly operations: Operation[]) {}

  /** Tells the caller of the outcome, once no operation is in a line. */
  protected deliver(): void {}

  /** Puts the operations in their lines, and tries those that are first. */
  start(): void {
    holdingWakes(Wait.join, this);
  }

  attempt(operation: Operation): void {
    if (this.isBusy) return;
    if (!this.isOver && !this.commitment?.isQuiet(operation)) {
      this.isBusy = true;
      try {
        this.step(this.commitment?.withdraw() ?? operation);
        const failure = this.isOver ? undefined : this.commitment?.stand();
        if (failure !== undefined) this.fail(failure[1], failure[0]);
      } finally {
        this.isBusy = false;
      }
    }
    if (!this.isOver && this.interruption === undefined) return;
    try {
      this.finish();
    } catch {
      defer(this.finishLate.bind(this));
    }
  }

  /**
   * Ends the wait with `error`, which concerns `operation` or else the whole call. If another thread
   * has completed the call in the meantime, it succeeds after all.
   */
  cancel(error: unknown, operation?: Operation): void {
    this.interruption ??= { error, operation };
    if (this.isBusy) return;
    try {
      holdingWakes(() => this.finish());
    } catch {
      defer(this.finishLate.bind(this));
    }
  }

  /** The part of `start` that subclasses add to. If it throws, the call fails with that. */
  protected enter(): void {
    if (this.operations.some(isAtMeeting)) {
      this.commitment = new Commitment(this.operations.filter(isAtMeeting));
    }
    for (const operation of this.operations) {
      operation.line.add(operation);
      operation.wait = this;
      operation.handle.waiting++;
    }
  }

  private static join(wait: Wait): void {
    try {
      wait.enter();
    } catch (error) {
      wait.isOver = wait.hasFailed = true;
      wait.outcome = error;
      defer(wait.finishLate.bind(wait));
    }
  }

  private step(operation: Operation): void {
    let result: unknown;
    try {
      result = operation.step();
    } catch (error) {
      // Whoever woke this call may be short of stack. That is not its fault, so it is tried again.
      if (error instanceof RangeError) needStack();
      this.fail(error, operation);
      return;
    }
    if (result === EMPTY) return;
    this.isOver = true;
    this.outcome = result;
    this.decider = operation;
  }

  private fail(error: unknown, operation: Operation | undefined): void {
    this.isOver = this.hasFailed = true;
    this.outcome = error;
    this.decider = operation;
  }

  private finish(): void {
    if (!this.isOver) {
      const met = this.commitment?.withdraw();
      if (met !== undefined) this.step(met);
      if (!this.isOver) this.fail(this.interruption?.error, this.interruption?.operation);
    }
    this.commitment?.end();
    for (const operation of this.operations) {
      if (operation.wait === null) continue;
      operation.line.remove(operation);
      operation.wait = null;
      operation.handle.waiting--;
    }
    if (this.hasFailed && !this.isExplained) {
      this.isExplained = true;
      for (const each of this.operations) each.explain(this.outcome);
    }
    this.deliver();
  }

  private finishLate(): void {
    holdingWakes(() => this.finish());
  }
}

function isAtMeeting({ handle, line, isObserver }: Operation): boolean {
  return handle.meeting !== undefined && line === handle.line && !isObserver;
}

/** A wait that settles a promise, and that a signal or a timeout can end. */
export class AsyncWait<R> extends Wait {
  private onResult: ((result: R) => void) | undefined;
  private onError!: (error: unknown) => void;
  private signal: AbortSignal | undefined = undefined;
  private timer: Timer | undefined = undefined;

  /** `options` have passed `checkWait`. */
  constructor(
    operations: Operation[],
    private readonly options: WaitOptions | undefined,
  ) {
    super(operations);
  }

  /** Starts the wait. If that throws, the promise is rejected, and no operation is in a line. */
  run(): Promise<R> {
    return new Promise((resolve, reject) => {
      this.onResult = resolve;
      this.onError = reject;
      this.start();
    });
  }

  /** What the promise resolves with. If this throws, it rejects with that. */
  protected result(): R {
    if (this.hasFailed) throw this.outcome;
    return this.outcome as R;
  }

  protected override enter(): void {
    if (this.options !== undefined) {
      const { signal, timeout = Infinity } = this.options;
      // A getter on the value may have aborted the signal since it was checked.
      if (signal?.aborted) throw abortError(signal);
      this.signal = signal;
      if (signal !== undefined) watchAbort(signal, this);
      if (timeout < Infinity) this.timer = new Timer(timeout, () => this.cancel(timedOut(timeout)));
    }
    super.enter();
  }

  protected override deliver(): void {
    const { onResult } = this;
    if (onResult === undefined) return;
    // On an empty stack: Node loses count of a timer if it overflows while clearing it.
    if (this.timer !== undefined) defer(this.timer.clear.bind(this.timer));
    if (this.signal !== undefined) unwatchAbort(this.signal, this);
    try {
      settle(onResult, this.result());
    } catch (error) {
      // Unless the call itself failed, this is an overflow, and the result is still to be given.
      if (!this.hasFailed) throw error;
      settle(this.onError, error);
    }
    this.onResult = undefined;
  }
}

function timedOut(timeout: number): TimeoutError {
  return new TimeoutError(`The call timed out after ${timeout} ms`);
}

/** Runs `operation` to its end, asynchronously. */
export function waitAsync<R>(operation: Operation<R>, options?: WaitOptions): Promise<R> {
  return new AsyncWait<R>([operation], options).run();
}

/** Runs `operation` to its end, blocking. `instead` is the async method to suggest if it cannot. */
export function waitSync<R>(
  operation: Operation<R>,
  options: BlockOptions | undefined,
  instead: string,
): R {
  const wait = new Wait([operation]);
  const timeout = options?.timeout ?? Infinity;
  wait.start();
  try {
    const obstacle = wait.isOver ? undefined : operation.line.block(operation, timeout);
    if (obstacle !== undefined) {
      wait.cancel(new DeadlockError(`Cannot block: ${obstacle}. Use ${instead} instead`));
    } else if (!wait.isOver) {
      wait.cancel(timedOut(timeout));
    }
    if (!wait.isOver) throw new RangeError('Maximum call stack size exceeded');
  } catch (error) {
    // The caller is about to go, so the operation must not take effect from here on.
    if (!wait.isOver) {
      wait.isOver = wait.hasFailed = true;
      wait.outcome = error;
    }
    defer(() => wait.cancel(error));
  }
  if (wait.hasFailed) throw wait.outcome;
  return wait.outcome as R;
}
