import type { Member } from './member.js';
import type { Policy } from './options.js';
import type { Pace } from './pace.js';

/** A call, a map or a stream: whoever waits for jobs. No method runs the user's code. */
export interface Owner {
  readonly name: string;
  readonly policy: Policy;
  /** Set once no outcome is wanted any more. */
  readonly isOver: boolean;
  resolve(value: unknown, index: number): void;
  reject(error: unknown, index: number, item: unknown): void;
  /** Only a stream has this. */
  yielded?(value: unknown): void;
}

/** Stands in `values` for a job that has ended. */
export const ENDED: unique symbol = Symbol('ended');

/** Consecutive jobs of one owner. It is in the queue, or with one worker, or has ended. */
export class Batch {
  previous: Batch | undefined = undefined;
  next: Batch | undefined = undefined;
  list: BatchList | undefined = undefined;
  listed = 0;
  member: Member | undefined = undefined;

  /** How often it has been taken back as overdue. */
  returns = 0;
  /** How many workers have died running it, and how many new ones before they could start it. */
  deaths = 0;
  strikes = 0;

  // The rest holds while a worker has it.
  id = 0;
  /** How many of its jobs have not ended. */
  open = 0;
  /** What each of them adds to the worker's backlog. */
  micros = 0;
  /** The scheduler's tick when it was sent. */
  sentAt = 0;
  /** Its value has yet to reach the handler by the port. */
  isAwaitingPort = false;
  /** Its value has been posted. What was transferred with it is gone. */
  isPosted = false;
  /** How many more values a stream may yield. At 0 it is paused, and takes none of the worker's room. */
  credit = 0;
  /** The worker's own word on that, which holds until the stream has both credit and room again. */
  isPaused = false;
  hasYielded = false;
  isAbandoned = false;
  spare: (() => void) | undefined = undefined;

  constructor(
    readonly owner: Owner,
    readonly pace: Pace,
    /** The owner's number for the first job. */
    readonly index: number,
    readonly values: unknown[],
    readonly transfer?: readonly object[] | undefined,
  ) {}

  /** Moves the jobs from `at` on to a new batch. */
  split(at: number): Batch {
    return new Batch(this.owner, this.pace, this.index + at, this.values.splice(at));
  }

  /** The job at `at`, as a batch of its own. */
  single(at: number): Batch {
    if (this.values.length === 1) return this;
    return new Batch(this.owner, this.pace, this.index + at, [this.values[at]]);
  }

  reject(error: unknown): void {
    for (const [at, item] of this.values.entries()) this.owner.reject(error, this.index + at, item);
  }
}

/**
 * The batches in the queue, or with one worker. Any of them can leave at once. A `Map` would do, but
 * one that is always changing keeps its past entries from the young generation's collector.
 */
export class BatchList {
  first: Batch | undefined = undefined;
  private last: Batch | undefined = undefined;
  /** How many jobs they had when they were added. */
  jobs = 0;

  push(batch: Batch): void {
    this.insert(batch, this.last, undefined);
  }

  /** Puts `batches` at the front, in their order. */
  restore(batches: Batch[]): void {
    for (let i = batches.length - 1; i >= 0; i--) this.insert(batches[i], undefined, this.first);
  }

  remove(batch: Batch): void {
    const { previous, next } = batch;
    if (previous === undefined) this.first = next;
    else previous.next = next;
    if (next === undefined) this.last = previous;
    else next.previous = previous;
    batch.previous = batch.next = undefined;
    batch.list = undefined;
    this.jobs -= batch.listed;
  }

  find(id: number): Batch {
    let batch = this.first as Batch;
    while (batch.id !== id) batch = batch.next as Batch;
    return batch;
  }

  toArray(): Batch[] {
    const all = [];
    for (let batch = this.first; batch !== undefined; batch = batch.next) all.push(batch);
    return all;
  }

  private insert(batch: Batch, previous: Batch | undefined, next: Batch | undefined): void {
    batch.previous = previous;
    batch.next = next;
    if (previous === undefined) this.first = batch;
    else previous.next = batch;
    if (next === undefined) this.last = batch;
    else next.previous = batch;
    batch.list = this;
    batch.listed = batch.values.length;
    this.jobs += batch.listed;
  }
}
