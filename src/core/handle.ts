import { ClosedError } from './errors.js';
import { holdingWakes, type Line } from './line.js';
import type { Meeting } from './meeting.js';
import { Nothing, Operation } from './operation.js';
import { checkWait } from './options.js';
import { done, rejected, resolved } from './pace.js';
import { EMPTY, type Endpoint, isEmpty, type WaitOptions } from './types.js';
import { waitAsync } from './wait.js';

/** Why a side closed: `{ cause }` if a reason was given. It doubles as the error's options. */
export type Closure = { cause: unknown } | undefined;

export function closureOf(reason: unknown): Closure {
  return reason === undefined ? undefined : { cause: reason };
}

/** The error for a call on a live handle whose channel has closed. */
export function channelClosed(closure: Closure): ClosedError {
  const cause = closure?.cause;
  const text = cause instanceof Error ? cause.message : cause;
  const detail = typeof text === 'string' ? `: ${text}` : '';
  return new ClosedError(`The channel is closed${detail}`, closure);
}

/** Structured cloning refuses symbols and quotes them in its error, which makes this the message. */
const UNCLONEABLE = /* @__PURE__ */ Symbol(
  'a ringway handle crosses threads only if it is shared, through spawn() or as handle.transfer()',
);

/**
 * What every sender and receiver has. The abstract members here, with `push` in `BaseSender` and
 * `pop` in `BaseReceiver`, are the queue contract: all that a topology has to supply.
 *
 * Topologies extend the handle, and do not sit behind a field of it, for speed. Code here sees every
 * kind of handle that a program has, so each property that it reads costs V8 a table look-up. The
 * busiest kinds therefore repeat the opening of `trySend` or `tryRecv`, which all the single forms
 * go through, in a copy that sees only them. Without the copies, a message on a shared channel costs
 * about twice as much on Node 26. The cursor ring repeats `sendSync` and `recvSync` too, for 5 ns.
 */
export abstract class Handle implements Endpoint {
  /** The first field, so that cloning fails on this one. */
  readonly uncloneable: symbol = UNCLONEABLE;
  /** Shared with the handles in this thread that compete for the same room or values. */
  readonly line: Line;
  /** How many of this handle's operations are in a line. */
  waiting = 0;
  /** Makes the error for calls on this handle, once it has been given up. */
  protected refusal: (() => ClosedError) | undefined = undefined;
  private whenClosed: { operation: Operation; promise: Promise<void> } | undefined = undefined;

  constructor(line: Line) {
    this.line = line;
    if (!isPrintable) makePrintable();
  }

  abstract get length(): number;
  abstract get capacity(): number;
  /** Names the handle for `console.log`. */
  protected abstract get label(): string;
  /** `isClosed`, for a handle that is itself still open. */
  protected abstract get isFinished(): boolean;
  /** What a call throws once `isFinished`. */
  abstract closedError(): ClosedError;
  /** A line to be woken whenever `isFinished` may have turned true. */
  protected abstract closureLine(): Line;
  /** Gives up this handle's place in the channel. If it throws, the handle still has it. */
  protected abstract leave(closure: Closure): void;

  get meeting(): Meeting | undefined {
    return undefined;
  }

  get isEmpty(): boolean {
    return this.length === 0;
  }

  get isFull(): boolean {
    return this.length >= this.capacity;
  }

  get isClosed(): boolean {
    return this.refusal !== undefined || this.isFinished;
  }

  close(reason?: unknown): void {
    if (this.refusal !== undefined) return;
    const closure = closureOf(reason);
    this.giveUp(
      () => new ClosedError('This handle is closed', closure),
      () => this.leave(closure),
    );
  }

  closed(): Promise<void> {
    if (this.isClosed) return done();
    if (this.whenClosed === undefined) {
      const operation = new AwaitClosure(this, this.closureLine());
      this.whenClosed = { operation, promise: waitAsync(operation) };
    }
    return this.whenClosed.promise;
  }

  [Symbol.dispose](): void {
    this.close();
  }

  get [Symbol.toStringTag](): string {
    return this.label;
  }

  toString(): string {
    const state = this.isClosed ? 'closed' : 'open';
    return `${this.label} { length: ${this.length}, capacity: ${this.capacity}, ${state} }`;
  }

  /** Throws if this handle has been given up. */
  assertOpen(): void {
    if (this.refusal !== undefined) throw this.refusal();
  }

  /** Throws what a call would, if this handle or its channel is closed. */
  assertLive(): void {
    this.assertOpen();
    if (this.isFinished) throw this.closedError();
  }

  /** Fails this handle's pending and future calls with `refusal`, then runs `leave`, which may fail. */
  giveUp<R>(refusal: () => ClosedError, leave: () => R): R {
    return holdingWakes(() => {
      if (this.waiting > 0) {
        const own = this.line.find((operation) => operation.handle === this, this.waiting);
        for (const operation of own) operation.wait?.cancel(refusal(), operation);
      }
      this.whenClosed?.operation.line.wake();
      this.refusal = refusal;
      try {
        return leave();
      } catch (error) {
        this.refusal = undefined;
        throw error;
      }
    });
  }

  /** Whether a new call may go ahead: no earlier one is left waiting, once those have had a try. */
  isMyTurn(): boolean {
    this.assertOpen();
    this.line.wake();
    return !this.line.hasCall;
  }

  protected tryNow<R>(operation: Operation<R>, options?: WaitOptions): R | typeof EMPTY {
    if (options !== undefined) checkWait(options);
    return this.isMyTurn() || operation instanceof Nothing ? operation.step() : EMPTY;
  }

  protected runAsync<R>(create: () => Operation<R>, options: WaitOptions | undefined): Promise<R> {
    try {
      const operation = create();
      const result = this.tryNow(operation, options);
      return isEmpty(result) ? waitAsync(operation, options) : resolved(result);
    } catch (error) {
      return rejected(error);
    }
  }
}

/** Whether `value` is a handle, from this copy of the package or from another in the same process. */
export function isHandle(value: unknown): value is Handle {
  const mark = (value as Partial<Handle> | null | undefined)?.uncloneable;
  return typeof mark === 'symbol' && mark.description === UNCLONEABLE.description;
}

/** Refuses a handle from another copy of the package, whose insides may differ. `name` names it. */
export function assertOwnCopy(value: unknown, name: string): void {
  if (value instanceof Handle || !isHandle(value)) return;
  throw new TypeError(
    `${name} comes from another copy of ringway. There are two copies in this process: keep one ` +
      '(see npm ls ringway), or pass a shared handle over with attach(handle.transfer())',
  );
}

let isPrintable = false;

// Not a method of the class, because bundlers keep any class with such a key, used or not.
function makePrintable(): void {
  isPrintable = true;
  const inspect = Symbol.for('nodejs.util.inspect.custom');
  Object.defineProperty(Handle.prototype, inspect, { value: Handle.prototype.toString });
}

class AwaitClosure extends Operation<void> {
  step(): undefined | typeof EMPTY {
    return this.handle.isClosed ? undefined : EMPTY;
  }
}
