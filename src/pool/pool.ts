import { Stoppable } from '../bus/actor/base.js';
import { checkType, quote } from '../bus/check.js';
import { detached } from '../bus/context.js';
import { limit } from '../bus/limit.js';
import { causedBy, onAbort, reasonOf } from '../bus/signal.js';
import { coreCount } from '../core/cores.js';
import { ClosedError, type WaitOptions } from '../index.js';
import { handlesIn, spawnCopy, type WorkerSource } from '../node/spawn.js';
import { Call, type Desk } from './call.js';
import { Crew } from './crew.js';
import { Mapping, type Source } from './map.js';
import type { Launch } from './member.js';
import { checkCount, DEFAULT_POLICY, type Policy, policyOf } from './options.js';
import { Scheduler } from './scheduler.js';
import { Stream } from './stream.js';
import type { CallOptions, MapOptions, Pool, PoolOptions, PoolStats } from './types.js';

const enum Limit {
  Workers = 1000,
  /** How long a worker has to end by itself, unless `killAfter` is longer. */
  GraceMs = 1000,
}

/**
 * Starts workers on `source`, which is whatever `spawn` takes and calls `servePool` with the handlers
 * `H`. A worker that dies is replaced. An idle pool does not keep the process alive.
 */
export function createPool<H = Record<string, (value: unknown) => unknown>>(
  source: WorkerSource,
  options: PoolOptions = {},
): Pool<H> {
  checkType('options', options, 'object');
  // The handlers' types exist only for the compiler.
  return new WorkerPool(source, options) as unknown as Pool<H>;
}

class WorkerPool extends Stoppable implements Desk {
  readonly scheduler: Scheduler;
  readonly policy: Policy;
  readonly size: number;
  readonly concurrency: number;
  readonly flows: Desk['flows'] = new Set();
  private readonly capacity: number;
  private readonly crew: Crew;
  /** Each is called after any progress, until it removes itself. */
  private readonly watchers = new Set<() => void>();
  private isRefusing = false;
  private failure: { error: unknown } | undefined = undefined;

  constructor(source: WorkerSource, options: PoolOptions) {
    super({ ...options, name: options.name ?? 'pool' });
    const { size = coreCount(), concurrency = 1, capacity = 1024, data, ...rest } = options;
    if ('transferList' in rest)
      throw new TypeError(
        'A pool does not take the option transferList: every worker needs the data',
      );
    this.size = checkCount('size', size, 1, Limit.Workers);
    this.concurrency = checkCount('concurrency', concurrency, 1);
    this.capacity = checkCount('capacity', capacity, 1);
    this.policy = policyOf(options, DEFAULT_POLICY);
    const fail = (error: unknown) => this.fail(error);
    this.scheduler = new Scheduler(concurrency, () => this.progress(), fail);
    const launch: Launch = (ends) => {
      const own = { ...ends, bell: this.scheduler.bell.clone(), concurrency };
      return detached(() => spawnCopy(source, data, own, { ...rest, transferList: [ends.port] }));
    };
    this.crew = new Crew(size, this.scheduler, launch, {
      fail,
      unheard: (error) => this.report(error, this.name),
    });
    this.crew.start();
    // Kept to clone for the workers that replace others. A broadcast must not wait for them.
    const handles = handlesIn(data);
    for (const handle of handles) (handle as { standBy?(): void }).standBy?.();
    const closeHandles = (reason: unknown) => {
      for (const handle of handles) handle.close(reason);
    };
    this.live(() => this.work(), closeHandles);
    onAbort(this.signal, () => this.isCancelled && this.close());
  }

  call(name: string, value?: unknown, options?: CallOptions): Promise<unknown> {
    return new Promise((resolve, reject) => {
      new Call(this, name, resolve, reject).start(value, options);
    });
  }

  map(name: string, source: Source, options: MapOptions = {}): Mapping {
    return new Mapping(this, name, source, options);
  }

  stream(name: string, value?: unknown, options: CallOptions = {}): Stream {
    return new Stream(this, name, value, options);
  }

  async ready(options: WaitOptions = {}): Promise<void> {
    await this.until(() => this.isRefusing || this.scheduler.queued < this.capacity, options);
    if (this.isRefusing) throw this.refusal();
  }

  stats(): PoolStats {
    const { scheduler, crew } = this;
    scheduler.step();
    const { members, queued } = scheduler;
    const open = scheduler
      .batches()
      .reduce((sum, { member, open, values }) => sum + (member ? open : values.length), 0);
    return {
      workers: members.length,
      queued: Math.min(queued, this.capacity),
      running: open - queued,
      completed: crew.completed,
      restarts: crew.restarts,
    };
  }

  admit(name: string): void {
    if (typeof name !== 'string') checkType('The name of a handler', name, 'string');
    if (this.scheduler.members.length < this.size && !this.isRefusing) this.crew.refill();
    if (this.isRefusing) throw this.refusal();
  }

  refuse(): void {
    if (this.isRefusing) return;
    this.isRefusing = true;
    for (const flow of this.flows) flow.refuse(this.refusal());
    this.progress();
  }

  private async work(): Promise<void> {
    await this.until(() => this.isRefusing && this.scheduler.isDrained, {});
    const { killAfter } = this.policy;
    await this.crew.end(Math.max(Limit.GraceMs, killAfter === Infinity ? 0 : killAfter));
    if (this.failure !== undefined) throw this.failure.error;
  }

  private fail(error: unknown): void {
    if (this.failure !== undefined || this.isCancelled) return;
    this.failure = { error };
    this.close();
  }

  /** Ends every job, present and future. */
  private close(): void {
    this.isRefusing = true;
    this.crew.dismiss();
    const batches = this.scheduler.batches();
    for (const { owner } of batches) if (owner instanceof Call) owner.reject(this.refusal());
    for (const flow of this.flows) flow.abort(this.refusal());
    this.scheduler.withdraw(batches);
  }

  private refusal(): unknown {
    if (this.failure === undefined)
      return new ClosedError(`${quote(this.name)} has stopped`, causedBy(reasonOf(this.signal)));
    this.isFailureKnown = true;
    return this.failure.error;
  }

  private progress(): void {
    if (this.watchers.size > 0) for (const watcher of this.watchers) watcher();
  }

  private until(holds: () => boolean, options: WaitOptions): Promise<void> {
    return new Promise((resolve, reject) => {
      const release = limit(options, (error) => end(() => reject(error)));
      const end = (settle: () => void) => {
        release();
        this.watchers.delete(watcher);
        settle();
      };
      const watcher = () => holds() && end(resolve);
      this.watchers.add(watcher);
      watcher();
    });
  }
}
