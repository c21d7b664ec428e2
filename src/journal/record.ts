import { setImmediate } from 'node:timers/promises';
import { checkEnd, quote } from '../bus/check.js';
import { Job, type Task } from '../bus/task.js';
import { ClosedError, codec, type Receiver } from '../index.js';
import { Appender, type SyncPolicy } from './appender.js';
import type { File } from './file.js';
import { LockedFile } from './lock.js';
import { checkArguments, type JournalOptions } from './options.js';
import { Scanner } from './scanner.js';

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
): Task<void> {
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

class Recorder extends Job<void> {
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
        await this.recordTo(new LockedFile(path));
      } catch (error) {
        if (!this.isFailure(error)) return;
        // Taking the rest would let in the senders that wait, which should get the error instead.
        const { unsent = [] } = error as { unsent?: unknown[] };
        Object.assign(error as Error, { unsent, unread: rx.length });
        if (!options.preventClose) rx.close(error);
        throw error;
      }
    });
  }

  private async recordTo(locked: LockedFile): Promise<void> {
    try {
      await locked.lock();
      await this.drainInto(await this.open(locked.file));
    } finally {
      locked.close();
    }
  }

  /** Checks the whole file before it changes a byte. */
  private async open(file: File): Promise<Appender> {
    const given = this.options.codec;
    const scanner = new Scanner(file, given);
    while (await scanner.fill()) {
      this.signal.throwIfAborted();
      while (scanner.next());
    }
    const { offset, index } = scanner;
    const tail = { offset, index, codec: scanner.codec ?? given ?? codec.any };
    const appender = new Appender(file, tail, this.sync, () => this.abort());
    await appender.prepare();
    return appender;
  }

  private async drainInto(appender: Appender): Promise<void> {
    const { rx, signal } = this;
    let values: unknown[] = [];
    let added = 0;
    let ending: unknown;
    try {
      for (;;) {
        values = await rx.recvMany(Limit.Values, { signal });
        for (added = 0; added < values.length; added++) {
          if (appender.isFull) await appender.room();
          appender.add(values[added]);
        }
        values = [];
        appender.start();
        // A sender in this thread would hand over each value alone. Let it get ahead instead.
        if (added < Limit.Few && rx.capacity >= Limit.Values) await setImmediate();
      }
    } catch (error) {
      ending = error;
    }
    await appender.finish();
    const error = appender.failure ?? ending;
    if (error instanceof ClosedError && !('cause' in error) && values.length === 0) return;
    throw Object.assign(error as Error, {
      unsent: [...appender.unwritten, ...values.slice(added)],
    });
  }
}
