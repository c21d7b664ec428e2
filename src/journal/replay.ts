import { constants } from 'node:fs';
import { checkEnd, quote } from '../bus/check.js';
import { onAbort, reasonOf } from '../bus/signal.js';
import { Job, type Task } from '../bus/task.js';
import { ChannelError, ClosedError, type Codec, type Sender } from '../index.js';
import { codecFor } from './codec.js';
import { skipToEnd } from './count.js';
import { File } from './file.js';
import { Marks } from './marks.js';
import { checkArguments, type JournalOptions } from './options.js';
import { Scanner } from './scanner.js';
import { Watch } from './watch.js';

const enum Limit {
  /** The most values that are decoded ahead of the channel. */
  Values = 512,
}

/** Options for `replay`. */
export interface ReplayOptions<T = unknown> extends JournalOptions<T> {
  /**
   * The index of the first record to send. The default is 0, the first of the file. `'end'` skips
   * the records that the file has now.
   */
  from?: number | 'end' | undefined;
  /** Keep reading as the file grows, until the task is cancelled or the channel closes. */
  follow?: boolean | undefined;
}

/** The task of `replay`. */
export interface Replay extends Task<void> {
  /**
   * The index of the first record that has not been sent: the `from` to resume with. It may lag
   * while the task waits for room. Under `from: 'end'` it is `undefined` until the end is found.
   */
  readonly nextIndex: number | undefined;
}

/**
 * Starts a task that sends the records of the journal at `path` to `tx`, in order and with
 * backpressure, and then closes `tx`. Damage closes it with the error, after the records before it.
 */
export function replay<T>(
  path: string | URL,
  tx: Sender<T>,
  options: ReplayOptions<NoInfer<T>> = {},
): Replay {
  const file = checkArguments(path, options);
  checkEnd('tx', tx, 'sender');
  const { from = 0 } = options;
  if (from !== 'end' && (!Number.isSafeInteger(from) || from < 0)) {
    throw new RangeError(`from must be a whole number from 0 up, or "end", not ${quote(from)}`);
  }
  return new Replayer(file, tx, from, { ...options });
}

class Replayer<T> extends Job<void> implements Replay {
  nextIndex: number | undefined;
  /** The codec of the records, once the header has been read. */
  private codec: Codec<unknown> | undefined = undefined;

  constructor(
    path: string,
    private readonly tx: Sender<T>,
    private readonly from: number | 'end',
    private readonly options: ReplayOptions,
  ) {
    super(options.name ?? 'replay', options);
    this.nextIndex = from === 'end' ? undefined : from;
    this.start(async () => {
      try {
        this.signal.throwIfAborted();
        await this.read(new File(path, constants.O_RDONLY));
      } catch (error) {
        if (error instanceof ClosedError || !this.isFailure(error)) return;
        if (!options.preventClose) tx.close(error);
        throw error;
      } finally {
        if (!options.preventClose) tx.close(reasonOf(this.signal));
      }
    });
  }

  /** A follower has no end of its own. Any other replay runs on to its end. */
  override drain(): void {
    if (this.options.follow) this.cancel();
  }

  private async read(file: File): Promise<void> {
    try {
      const { size } = file;
      const scanner = new Scanner(file);
      if (await this.begin(file, scanner)) await this.skip(file, scanner, size);
      this.nextIndex ??= scanner.index;
      if (this.options.follow) await this.follow(file, scanner);
      else if (this.codec !== undefined) await this.send(scanner, this.codec, size);
    } finally {
      file.close();
    }
  }

  private async begin(file: File, scanner: Scanner): Promise<boolean> {
    if (!(await scanner.begin())) return false;
    this.codec = codecFor(scanner.description as string, file.path, this.options.codec);
    return true;
  }

  /** Goes most of the way to `from`, or all the way to the end of the first `size` bytes. */
  private async skip(file: File, scanner: Scanner, size: number): Promise<void> {
    const { from, signal } = this;
    if (from === 'end') await skipToEnd(file, scanner, size, signal);
    else if (from > 0) await new Marks(file).seek(scanner, from, size);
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
        if (this.codec === undefined) await this.begin(file, scanner);
        if (this.codec !== undefined) await this.send(scanner, this.codec, Infinity);
        if (hasMoved) throw file.changed('deleted, moved or replaced');
        await watch.changed();
      }
    } finally {
      watch.close();
    }
  }

  /** Sends the complete records that end by byte `limit`. */
  private async send(scanner: Scanner, codec: Codec<unknown>, limit: number): Promise<void> {
    const from = this.nextIndex as number;
    while (await scanner.fill(limit)) {
      this.signal.throwIfAborted();
      while (scanner.index < from && scanner.next());
      let values: T[];
      do {
        values = [];
        try {
          while (values.length < Limit.Values && scanner.next())
            values.push(scanner.value(codec) as T);
        } finally {
          // Those before a record that cannot be decoded are sent too.
          await this.deliver(values);
        }
      } while (values.length === Limit.Values);
    }
  }

  private async deliver(values: T[]): Promise<void> {
    const { tx, signal } = this;
    const end = (this.nextIndex as number) + values.length;
    signal.throwIfAborted();
    try {
      // What fits is counted before a receiver can look.
      const rest = values.slice(tx.trySendMany(values));
      this.nextIndex = end - rest.length;
      await tx.sendMany(rest, { signal });
      this.nextIndex = end;
    } catch (error) {
      if (error instanceof ChannelError) this.nextIndex = end - error.unsent.length;
      throw error;
    }
  }
}
