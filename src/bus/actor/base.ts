import { detached } from '../context.js';
import { type Report, reporterOf } from '../report.js';
import { reasonOf } from '../signal.js';
import { Job } from '../task.js';
import type { Host } from './mailbox.js';
import type { ConnectOptions, Server } from './types.js';

/** What actors, routers and pools share: a task that serves callers, and can be stopped gently. */
export abstract class Stoppable extends Job<void> implements Server, Host {
  readonly report: Report;
  private readonly onError: ConnectOptions['onError'];
  /** Set once a caller has been given the failure, which is then not printed as well. */
  protected isFailureKnown = false;

  constructor(options: ConnectOptions) {
    const report = reporterOf(options);
    super(options.name ?? 'actor', options);
    this.report = report;
    this.onError = options.onError;
  }

  abstract refuse(): void;

  stop(): Promise<void> {
    this.refuse();
    return this.done;
  }

  override drain(): void {
    this.refuse();
  }

  drained(reason?: unknown): void {
    this.abort(reason);
  }

  /**
   * Runs `work` outside its creator's async context, then `close` with its failure, or with the
   * reason that it was cancelled for.
   */
  protected live(work: () => Promise<void>, close: (reason?: unknown) => void): void {
    const run = async () => {
      try {
        await work();
      } catch (error) {
        if (!this.isFailure(error)) return;
        close(error);
        this.announce(error, { onError: this.onError }, this.isFailureKnown);
        throw error;
      } finally {
        close(reasonOf(this.signal));
      }
    };
    this.start(() => detached(run));
  }
}
