import { ignore, type Report, reporterOf } from '../report.js';
import { Job } from '../task.js';
import type { Host } from './mailbox.js';
import type { ConnectOptions, Server } from './types.js';

/** What `actor`, `serve` and `connect` share: a task that can also be stopped gently. */
export abstract class Stoppable extends Job<void> implements Server, Host {
  readonly report: Report;

  constructor(options: ConnectOptions) {
    const report = reporterOf(options);
    super(options.name ?? 'actor', options);
    this.report = report;
  }

  abstract refuse(): void;

  stop(): Promise<void> {
    this.refuse();
    return this.done;
  }

  drained(): void {
    this.abort();
  }

  /** Runs `work`, then `close` with its failure, if any. */
  protected live(work: () => Promise<void>, close: (failure?: unknown) => void): void {
    this.start(async () => {
      try {
        await work();
      } catch (error) {
        if (!this.isFailure(error)) return;
        close(error);
        this.report(error, this.name);
        throw error;
      } finally {
        close();
      }
    });
    // Most users of an actor watch its calls and not `done`, so `onError` has the failure instead.
    this.done.catch(ignore);
  }
}
