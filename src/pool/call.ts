import { limit } from '../bus/limit.js';
import { TimeoutError } from '../index.js';
import { Batch, type Owner } from './batch.js';
import { type Policy, policyOf, transferOf } from './options.js';
import type { Scheduler } from './scheduler.js';
import type { CallOptions } from './types.js';

/** What a call, a map or a stream needs of its pool. */
export interface Desk {
  readonly scheduler: Scheduler;
  readonly policy: Policy;
  readonly size: number;
  readonly concurrency: number;
  /** The maps and streams that have begun and not ended. */
  readonly flows: Set<{ refuse(error: unknown): void; abort(error: unknown): void }>;
  /** Throws unless the pool takes a job of this name. */
  admit(name: string): void;
}

/** One job, and the promise of its outcome. */
export class Call implements Owner {
  isOver = false;
  policy: Policy;
  private release: (() => void) | undefined = undefined;

  constructor(
    private readonly desk: Desk,
    readonly name: string,
    private readonly onValue: (value: unknown) => void,
    private readonly onError: (error: unknown) => void,
  ) {
    this.policy = desk.policy;
  }

  start(value: unknown, options: CallOptions | undefined): void {
    const { scheduler } = this.desk;
    this.desk.admit(this.name);
    if (options !== undefined) this.policy = policyOf(options, this.policy);
    const batch = new Batch(
      this,
      scheduler.paceOf(this.name),
      0,
      [value],
      transferOf(options?.transfer),
    );
    if (options !== undefined) this.limit(batch, options);
    scheduler.submit(batch);
  }

  resolve(value: unknown): void {
    this.isOver = true;
    this.release?.();
    this.onValue(value);
  }

  reject(error: unknown): void {
    this.isOver = true;
    this.release?.();
    this.onError(error);
  }

  private limit(batch: Batch, options: CallOptions): void {
    this.release = limit(options, (error) => {
      this.reject(error);
      this.desk.scheduler.withdraw([batch], error instanceof TimeoutError);
    });
  }
}
