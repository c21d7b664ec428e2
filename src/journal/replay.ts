import { constants } from 'node:fs';
import { checkEnd, quote } from '../bus/check.js';
import { onAbort } from '../bus/signal.js';
import { Job, type Task } from '../bus/task.js';
import { ClosedError, type Sender } from '../index.js';
import { File } from './file.js';
import { checkArguments, type JournalOptions } from './options.js';
import { Scanner } from './scanner.js';
import { Watch } from './watch.js';

const enum Limit {
  /** The most values that are decoded ahead of the channel. */
  Values = 512,
}

/** Options for `replay`. */
export interface ReplayOptions<T = unknown> extends JournalOptions<T> {
  /** The index of the first record to send. The default is 0, the first of the file. */
  from?: number | undefined;
  /** Keep reading as the file grows, until the task is cancelled or the channel closes. */
  follow?: boolean | undefined;
}

/**
 * Starts a task that sends the records of the journal at `path` to `tx`, in order and with
 * backpressure, and then closes `tx`. Damage closes it with the error, after the records before it.
 */
export function replay<T>(
  path: string | URL,
  tx: Sender<T>,
  options: ReplayOptions<NoInfer<T>> = {},
): Task<void> {
  const file = checkArguments(path, options);
  checkEnd('tx', tx, 'sender');
  const { from = 0 } = options;
  if (!Number.isSafeInteger(from) || from < 0) {
    throw new RangeError(`from must be a whole number from 0 up, not ${quote(from)}`);
  }
  return new Replayer(file, tx, from, { ...options });
}

class Replayer<T> extends Job<void> {
  constructor(
    path: string,
    private readonly tx: Sender<T>,
    private readonly from: number,
    private readonly options: ReplayOptions,
  ) {
    super(options.name ?? 'replay', options);
    this.start(async () => {
      try {
        this.signal.throwIfAborted();
        await this.read(new File(path, constants.O_RDONLY));
      } catch (error) {
        if (error instanceof ClosedError || !this.isFailure(error)) return;
        if (!options.preventClose) tx.close(error);
        throw error;
      } finally {
        if (!options.preventClose) tx.close();
      }
    });
  }

  private async read(file: File): Promise<void> {
    try {
      const scanner = new Scanner(file, this.options.codec);
      if (this.options.follow) await this.follow(file, scanner);
      else await this.send(scanner, file.size);
    } finally {
      file.close();
    }
  }

  private async follow(file: File, scanner: Scanner): Promise<void> {
    const watch = new Watch(file.realPath);
    onAbort(this.signal, () => watch.wake());
    // This wait cannot be called off, so it is only for a handle that the task will close.
    if (!this.options.preventClose) this.tx.closed().then(() => watch.wake());
    try {
      while (!this.signal.aborted && !this.tx.isClosed) {
        // Asked first, so that all which was written before a move is still sent.
        const { hasMoved } = file;
        await this.send(scanner, Infinity);
        if (hasMoved) throw file.changed('deleted, moved or replaced');
        await watch.changed();
      }
    } finally {
      watch.close();
    }
  }

  /** Sends the complete records that end by byte `limit`. */
  private async send(scanner: Scanner, limit: number): Promise<void> {
    const { tx, from, signal } = this;
    while (await scanner.fill(limit)) {
      signal.throwIfAborted();
      while (scanner.index < from && scanner.next());
      let values: T[];
      do {
        values = [];
        try {
          while (values.length < Limit.Values && scanner.next()) values.push(scanner.value() as T);
        } finally {
          // Those before a record that cannot be decoded are sent too.
          await tx.sendMany(values, { signal });
        }
      } while (values.length === Limit.Values);
    }
  }
}
