import { checkType, quote } from './check.js';
import { type Group, type Member, TaskGroup } from './group.js';
import { limit } from './limit.js';
import { type ErrorOptions, type Report, reporterOf } from './report.js';
import type { Drainable } from './shutdown.js';
import { onAbort } from './signal.js';
import type { Task, TaskOptions } from './task.js';

/** Options for `supervise`. `onError` gets each failure that leads to a restart. */
export interface SuperviseOptions extends TaskOptions, ErrorOptions {
  /** How often in a row the service is restarted: 5 by default. It may be `Infinity`. */
  restarts?: number | undefined;
  /** The wait before the first restart, which doubles with each: 100 ms by default. */
  backoff?: number | undefined;
  /** The longest wait: 30,000 ms by default. */
  maxBackoff?: number | undefined;
  /** A run of this length starts the count and the wait afresh: 60,000 ms by default. */
  resetAfter?: number | undefined;
}

/** A service of type `M` that is restarted when it fails. */
export interface Supervisor<M> extends Task<void>, Pick<Group, 'stop'> {
  /** The latest instance. Until a restart, that is the one which failed. */
  readonly current: M;
}

/**
 * Calls `start` now, and again whenever the service that it gave fails. It ends when the service
 * ends in any other way, and fails with the service's error once the restarts are used up.
 */
export function supervise<M extends Member>(
  name: string,
  start: () => M,
  options: SuperviseOptions = {},
): Supervisor<M> {
  checkType('start', start, 'function');
  const report = reporterOf(options);
  const { restarts = 5, backoff = 100, maxBackoff = 30_000, resetAfter = 60_000 } = options;
  const policy = { restarts, backoff, maxBackoff, resetAfter };
  for (const [option, value] of Object.entries(policy)) {
    if (typeof value === 'number' && value >= 0) continue;
    throw new RangeError(`${option} must be 0 or more, not ${quote(value)}`);
  }
  return new Restarter(name, start, policy, report, options);
}

type Policy = Record<'restarts' | 'backoff' | 'maxBackoff' | 'resetAfter', number>;

/** A group whose one member is the service, or the wait before its next start. */
class Restarter<M extends Member> extends TaskGroup implements Supervisor<M> {
  current!: M;
  private startedAt = 0;
  private inARow = 0;

  constructor(
    name: string,
    private readonly create: () => M,
    private readonly policy: Policy,
    private readonly report: Report,
    { signal, logger }: TaskOptions,
  ) {
    super(name, { signal, logger });
    try {
      this.launch();
    } catch (error) {
      this.cancel();
      throw error;
    }
  }

  override fail(error: unknown, member: Drainable): void {
    const { restarts, backoff, maxBackoff, resetAfter } = this.policy;
    if (performance.now() - this.startedAt >= resetAfter) this.inARow = 0;
    const isEnding = this.signal.aborted || this.enlist !== undefined;
    if (isEnding || this.inARow + 1 > restarts) {
      super.fail(error, member);
      return;
    }
    const timeout = Math.min(backoff && backoff * 2 ** this.inARow, maxBackoff);
    this.inARow++;
    const restart = async (signal: AbortSignal) => {
      await new Promise((resolve) => {
        const release = limit({ timeout }, resolve);
        onAbort(signal, () => resolve(release()));
      });
      if (!signal.aborted && this.enlist === undefined) this.launch();
    };
    this.task(`${this.name}.restart`, restart, { onStop: 'cancel' });
    this.report(error, this.name);
  }

  private launch(): void {
    this.startedAt = performance.now();
    this.current = this.add(this.create());
  }
}
