import { limit } from '../bus/limit.js';
import { ignore } from '../bus/report.js';
import { TimeoutError, type WaitOptions } from '../index.js';
import type { Owner } from './batch.js';
import type { Desk } from './call.js';
import { type Policy, policyOf } from './options.js';
import type { JobOptions } from './types.js';

/** An entry that is no result. Where the loop reaches it, `act` runs, and may throw. */
export class Mark {
  constructor(readonly act: () => void) {}
}

/** Holds the place of a result that is still to come. */
export const PENDING: Mark = /* @__PURE__ */ new Mark(ignore);
export const END: Mark = /* @__PURE__ */ new Mark(ignore);

export function failure(error: unknown): Mark {
  return new Mark(() => {
    throw error;
  });
}

const enum Entries {
  /** Those that have been given are dropped this many at a time, or more. */
  Trim = 1024,
}

/** The loop over a map or a stream. Nothing runs until its first `next`. */
export abstract class Flow implements Owner, AsyncIterableIterator<unknown> {
  readonly policy: Policy;
  isOver = false;
  /** How many entries the loop has passed. */
  protected given = 0;
  /** Set while the loop waits for an entry. */
  protected wake: (() => void) | undefined = undefined;
  private waiting: Promise<void> | undefined = undefined;
  private entries: unknown[] = [];
  /** How many entries have been dropped from the front. */
  private trimmed = 0;
  private hasBegun = false;
  private release = ignore;

  constructor(
    protected readonly desk: Desk,
    readonly name: string,
    private readonly options: WaitOptions & JobOptions,
  ) {
    this.policy = policyOf(options, desk.policy);
  }

  abstract resolve(value: unknown, index: number): void;
  abstract reject(error: unknown, index: number, item: unknown): void;
  /** The pool takes no more jobs. */
  abstract refuse(error: unknown): void;
  protected abstract begin(): void;
  /** The loop has passed an entry, or has begun to wait for one. */
  protected abstract advanced(): void;
  /** Lets go of what feeds the jobs. */
  protected abstract closeSource(): Promise<void> | undefined;

  [Symbol.asyncIterator](): this {
    return this;
  }

  next(): Promise<IteratorResult<unknown>> {
    if (this.waiting !== undefined) return this.waiting.then(this.retry);
    try {
      if (!this.hasBegun) this.open();
      for (;;) {
        const at = this.given - this.trimmed;
        const value = at < this.entries.length ? this.entries[at] : PENDING;
        if (value === PENDING) return this.wait();
        if (value === END) return this.return();
        this.pass(at);
        if (!(value instanceof Mark)) return Promise.resolve({ done: false, value });
        value.act();
      }
    } catch (error) {
      const rethrow = () => Promise.reject(error);
      return this.return().then(rethrow, rethrow);
    }
  }

  async return(value?: unknown): Promise<IteratorResult<unknown>> {
    await this.close([END], false);
    return { done: true, value };
  }

  /** Ends the loop at once, with `error`. */
  abort(error: unknown): void {
    if (!this.isOver)
      this.close([failure(error), END], error instanceof TimeoutError)?.catch(ignore);
  }

  /** Adds an entry after all the others. */
  protected add(entry: unknown): void {
    if (this.isOver) return;
    this.entries.push(entry);
    if (this.wake !== undefined && entry !== PENDING) this.rouse();
  }

  /** Adds the last entry. No job is left, so the pool's end no longer concerns this loop. */
  protected finish(last: Mark): void {
    this.add(last);
    this.desk.flows.delete(this);
  }

  /** Fills the place of the `index`th entry. */
  protected fill(index: number, entry: unknown): void {
    if (this.isOver) return;
    this.entries[index - this.trimmed] = entry;
    if (this.wake !== undefined && index === this.given) this.rouse();
  }

  private open(): void {
    this.hasBegun = true;
    this.desk.admit(this.name);
    this.release = limit(this.options, (error) => this.abort(error));
    this.desk.flows.add(this);
    this.begin();
  }

  private pass(at: number): void {
    const { entries } = this;
    entries[at] = undefined;
    this.given++;
    if (at >= Entries.Trim && 2 * at >= entries.length) {
      this.entries = entries.slice(at + 1);
      this.trimmed = this.given;
    }
    if (!this.isOver) this.advanced();
  }

  private wait(): Promise<IteratorResult<unknown>> {
    this.waiting = new Promise((resolve) => {
      this.wake = resolve;
    });
    const result = this.waiting.then(() => {
      this.waiting = undefined;
      return this.next();
    });
    this.advanced();
    return result;
  }

  private readonly retry = (): Promise<IteratorResult<unknown>> => this.next();

  private rouse(): void {
    if (this.entries[this.given - this.trimmed] === PENDING) return;
    this.wake?.();
    this.wake = undefined;
  }

  /** Cancels the jobs that are left, and leaves the loop only `rest`. */
  private close(rest: Mark[], isTimeout: boolean): Promise<void> | undefined {
    this.entries = rest;
    this.trimmed = this.given;
    this.rouse();
    if (this.isOver) return undefined;
    this.isOver = this.hasBegun = true;
    this.release();
    const { flows, scheduler } = this.desk;
    flows.delete(this);
    scheduler.withdraw(scheduler.batches(this), isTimeout);
    return this.closeSource();
  }
}
