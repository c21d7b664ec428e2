import { AbortError, TimeoutError } from '../../index.js';
import { Credit, Notice } from '../protocol.js';
import type { PoolContext } from '../types.js';

/** A request that a worker has in hand, and what the pool has told it since. */
export class Assignment {
  /** How many of its async jobs are running. */
  running = 0;
  reason: Error | undefined = undefined;
  credit: number = Credit.Initial;
  /** Set while its stream is paused. */
  resume: (() => void) | undefined = undefined;
  /** Those of its running jobs that have asked for their signal. */
  controllers: Set<AbortController> | undefined = undefined;

  constructor(
    readonly id: number,
    /** Reads the pool's notices now. */
    readonly poll: () => void,
  ) {}

  notify(notice: Notice): void {
    if (notice === Notice.Credit) this.credit += Credit.Step;
    else if (notice === Notice.Timeout) this.reason = new TimeoutError('The call timed out');
    else this.reason = new AbortError('The call was aborted');
    this.resume?.();
    if (this.reason !== undefined)
      for (const each of this.controllers ?? []) each.abort(this.reason);
  }
}

/** One job's context. Most handlers never look at it, so its parts are made when they do. */
export class Context implements PoolContext {
  #controller: AbortController | undefined = undefined;
  #moving: object[] | undefined = undefined;
  readonly #assignment: Assignment;

  constructor(assignment: Assignment) {
    this.#assignment = assignment;
  }

  get signal(): AbortSignal {
    if (this.#controller === undefined) {
      const assignment = this.#assignment;
      this.#controller = new AbortController();
      makePolling(this.#controller.signal, assignment.poll);
      assignment.controllers = (assignment.controllers ?? new Set()).add(this.#controller);
      if (assignment.reason !== undefined) this.#controller.abort(assignment.reason);
    }
    return this.#controller.signal;
  }

  get transfer(): PoolContext['transfer'] {
    return (...items) => {
      this.#moving = [...new Set([...(this.#moving ?? []), ...items])];
    };
  }

  /** What is to move with the value that is about to be sent. */
  static takeMoving(context: Context): object[] | undefined {
    const moving = context.#moving;
    context.#moving = undefined;
    return moving;
  }

  /** The job has ended, so its signal will never be aborted. */
  static end(context: Context): void {
    if (context.#controller !== undefined)
      context.#assignment.controllers?.delete(context.#controller);
  }
}

/** Makes a real signal look for a cancellation whenever it is asked, as no event reaches a busy thread. */
function makePolling(signal: AbortSignal, poll: () => void): void {
  const read = (key: string) => {
    poll();
    return Reflect.get(AbortSignal.prototype, key, signal);
  };
  Object.defineProperties(signal, {
    aborted: { get: () => read('aborted') },
    reason: { get: () => read('reason') },
    throwIfAborted: { value: () => read('throwIfAborted').call(signal) },
  });
}
