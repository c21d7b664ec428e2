import { setImmediate } from 'node:timers/promises';
import { checkEnd, quote } from '../bus/check.js';
import { ignore } from '../bus/report.js';
import { sealForStop } from '../bus/seal.js';
import { Job, type Task } from '../bus/task.js';
import { ClosedError, type Receiver } from '../index.js';
import { Appender, type SyncPolicy } from './appender.js';
import { Destination } from './destination.js';
import { checkArguments, type JournalOptions } from './options.js';

const enum Limit {
  /** The most values in one receive. */
  Values = 1024,
  /** A receive of fewer values costs more than storing them. */
  Few = 16,
  /** The longest that a timer can wait. */
  Ms = 0x7fffffff,
}

/** Options for `record`. */
export interface RecordOptions<T = unknown> extends JournalOptions<T> {
  /**
   * When records are forced to the disk: after each `'batch'` (the default), within a number of
   * milliseconds of being written, or only at the `'close'`.
   */
  sync?: SyncPolicy | undefined;
  /**
   * On Linux, also locks with a socket in the file's folder, for rivals that do not use `flock`.
   * `fs.cp` refuses to copy a socket.
   */
  socketLock?: boolean | undefined;
}

/** The task of `record`. */
export interface Recording extends Task<void> {
  /**
   * Writes and syncs all that was sent to the channel before the call. Resolves with the number of
   * records in the file that are then on disk, which is the index of the next. After a rotation that
   * is the new file. Rejects if the task fails or is cancelled first.
   */
  flush(): Promise<number>;
}

/**
 * Starts a task that appends what `rx` receives to the journal at `path`, which it creates if need
 * be. It is done when `rx` closes and all is on disk. Cancelling it stores what it has taken and
 * leaves the rest in `rx`. A failure closes `rx` with the error, whose `unsent` has the values that
 * were taken but not stored, and whose `unread` counts those that were still in `rx`.
 */
export function record<T>(
  rx: Receiver<T>,
  path: string | URL,
  options: RecordOptions<NoInfer<T>> = {},
): Recording {
  checkEnd('rx', rx, 'receiver');
  const file = checkArguments(path, options);
  const { sync = 'batch' } = options;
  const isInterval = typeof sync === 'number' && sync >= 0 && sync <= Limit.Ms;
  if (sync !== 'batch' && sync !== 'close' && !isInterval) {
    throw new RangeError(
      `sync must be "batch", "close" or from 0 to ${Limit.Ms} milliseconds, not ${quote(sync)}`,
    );
  }
  return new Recorder(rx, file, sync, { ...options });
}

class Recorder extends Job<void> implements Recording {
  /** Settles once the file is ready for records, or never will be. */
  private opening: Promise<Appender> | undefined = undefined;
  /** How many values have been taken from `rx`, and how many of those the appender has. */
  private taken = 0;
  private added = 0;
  /** What ended the taking of values. */
  private ending: unknown = undefined;
  private isTaking = true;

  constructor(
    private readonly rx: Receiver<unknown>,
    path: string,
    private readonly sync: SyncPolicy,
    private readonly options: RecordOptions,
  ) {
    super(options.name ?? 'record', options);
    this.start(async () => {
      try {
        this.signal.throwIfAborted();
        const isEnding = () => !this.isTaking || rx.isClosed;
        await this.recordTo(new Destination(path, Boolean(options.socketLock), isEnding));
      } catch (error) {
        this.endTaking(error);
        if (!this.isFailure(error)) return;
        // Taking the rest would let in the senders that wait, which should get the error instead.
        const { unsent = [] } = error as { unsent?: unknown[] };
        Object.assign(error as Error, { unsent, unread: rx.length });
        if (!options.preventClose) rx.close(error);
        throw error;
      }
    });
  }

  /** Tells a group that is stopping to let the tasks that feed this one end first. */
  get isBusy(): boolean {
    return !this.rx.isEmpty;
  }

  override drain(): void {
    const { rx } = this;
    if (sealForStop(rx, this.options.preventClose)) return;
    // A closure is read to its end, since it may have a reason. A failure is for `done` to tell.
    this.catchUp().then(() => rx.isClosed || this.cancel(), ignore);
  }

  async flush(): Promise<number> {
    const appender = await this.catchUp();
    if (appender !== undefined) return appender.flush();
    await this.done;
    throw this.ending;
  }

  /** Gives the appender once it has all that `rx` has now, or `undefined` if it never will. */
  private async catchUp(): Promise<Appender | undefined> {
    let target = await this.countSent();
    const appender = await this.opening;
    while (this.isTaking && this.added < target) {
      if (appender?.isFull) await appender.room();
      // Another receiver may take some, and a topic may drop some.
      if (this.isTaking) target = Math.min(target, await this.countSent());
    }
    const isEmpty = this.ending instanceof ClosedError || (this.isCancelled && this.rx.isEmpty);
    const isDrained = isEmpty && this.added === this.taken;
    return this.added >= target || isDrained ? appender : undefined;
  }

  /** No fewer than the values that have been taken or are in `rx` now. */
  private async countSent(): Promise<number> {
    const { length } = this.rx;
    // A receive may hold values that have left `rx` and not yet been counted. In a busy thread it
    // keeps them until the event loop has polled, which it is sure to do only between two of these.
    await setImmediate();
    await setImmediate();
    return this.taken + length;
  }

  private async recordTo(destination: Destination): Promise<void> {
    try {
      this.opening = this.open(destination);
      await this.drainInto(await this.opening);
    } finally {
      destination.close();
    }
  }

  private async open(destination: Destination): Promise<Appender> {
    const tail = await destination.open(this.options.codec, this.signal);
    return new Appender(tail, destination, this.sync, () => this.abort());
  }

  private endTaking(ending: unknown): void {
    if (this.isTaking) this.ending = ending;
    this.isTaking = false;
  }

  private async drainInto(appender: Appender): Promise<void> {
    const { rx, signal } = this;
    let values: unknown[] = [];
    let added = 0;
    try {
      for (;;) {
        values = await rx.recvMany(Limit.Values, { signal });
        this.taken += values.length;
        for (added = 0; added < values.length; added++) {
          if (appender.isFull) await appender.room();
          appender.add(values[added]);
        }
        this.added += added;
        values = [];
        appender.start();
        // A sender in this thread would hand over each value alone. Let it get ahead instead.
        if (added < Limit.Few && rx.capacity >= Limit.Values) await setImmediate();
      }
    } catch (error) {
      this.endTaking(error);
    }
    await appender.finish();
    const error = appender.failure ?? this.ending;
    if (error instanceof ClosedError && !('cause' in error) && values.length === 0) return;
    throw Object.assign(error as Error, {
      unsent: [...appender.unwritten, ...values.slice(added)],
    });
  }
}
