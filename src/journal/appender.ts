import { Batch } from './batch.js';
import type { Destination } from './destination.js';
import type { Tail } from './tail.js';

/** When records are forced to the disk: after each batch, within so many ms, or at the end. */
export type SyncPolicy = 'batch' | 'close' | number;

const enum Limit {
  /** This many bytes are synced under any policy. It bounds what is read again after a crash. */
  Unsynced = 16 * 1024 * 1024,
}

/** Writes one batch while the next fills, so a batch is whatever came during the last write. */
export class Appender {
  /** Why writing stopped. Nothing is written after a failure. */
  failure: unknown = undefined;
  private filling = new Batch();
  private writing = new Batch();
  /** The index of the next value to be added. */
  private index: number;
  /** How much changes of file have added to the indices. */
  private shift = 0;
  /** The write in progress, with its sync. It never rejects. */
  private step: Promise<void> | undefined = undefined;
  /** A sync that the writes do not wait for. It never rejects. */
  private aside: Promise<void> | undefined = undefined;
  private finishing: Promise<void> | undefined = undefined;
  private timer: NodeJS.Timeout | undefined = undefined;
  private isSyncDue = false;
  /** Whether a flush waits for the change to the file that the path now leads to. */
  private isMoveDue = false;

  constructor(
    private tail: Tail,
    private readonly destination: Destination,
    private readonly policy: SyncPolicy,
    private readonly onFailure: () => void,
  ) {
    this.index = tail.index;
    this.syncAside();
  }

  get isFull(): boolean {
    return this.filling.isFull;
  }

  /** The values that were added but are not in the file. */
  get unwritten(): unknown[] {
    return [...this.writing.values, ...this.filling.values];
  }

  add(value: unknown): void {
    this.filling.add(value, this.index, this.tail.codec);
    this.index++;
  }

  /** Starts to write what was added. If a write is in progress, it follows that one. */
  start(): void {
    if (this.step !== undefined || this.failure !== undefined) return;
    if (this.filling.values.length === 0 && !this.isSyncDue) return;
    [this.writing, this.filling] = [this.filling, this.writing];
    this.step = this.write()
      .catch((error) => this.fail(error))
      .then(() => {
        this.step = undefined;
        this.start();
      });
  }

  /** Waits until more can be added. Throws the `failure`. */
  async room(): Promise<void> {
    this.start();
    while (this.isFull && this.step !== undefined) await this.step;
    if (this.failure !== undefined) throw this.failure;
  }

  /** Writes and syncs what was added, and returns how many records the file has on disk. Throws the `failure`. */
  async flush(): Promise<number> {
    const target = this.index - this.shift;
    this.isMoveDue ||= this.finishing === undefined && this.destination.hasMoved;
    // With nothing to sync, one step still checks that the file is there.
    do {
      if (this.finishing === undefined) {
        this.isSyncDue ||= this.step === undefined || this.policy !== 'batch';
        this.start();
      }
      await (this.finishing ?? this.step);
      if (this.failure !== undefined) throw this.failure;
    } while (
      this.tail.synced.index < target + this.shift ||
      (this.isMoveDue && this.finishing === undefined)
    );
    return this.tail.synced.index;
  }

  /** Writes and syncs all that it can. It does not throw: look at `failure` afterwards. */
  finish(): Promise<void> {
    this.finishing ??= this.drain();
    return this.finishing;
  }

  private async drain(): Promise<void> {
    this.start();
    while (this.step !== undefined) await this.step;
    clearTimeout(this.timer);
    await this.tail.finish().catch((error) => this.fail(error));
  }

  private async write(): Promise<void> {
    const hasValues = this.writing.values.length > 0;
    if ((hasValues || this.isMoveDue) && this.destination.hasMoved) await this.moveOn();
    this.isMoveDue = false;
    const { tail, policy } = this;
    if (hasValues) await tail.append(this.writing);
    else tail.check();
    if (policy === 'batch' || this.isSyncDue) {
      this.isSyncDue = false;
      clearTimeout(this.timer);
      this.timer = undefined;
      await tail.sync();
      return;
    }
    this.syncAside();
    if (policy === 'close') return;
    this.timer ??= setTimeout(() => {
      this.isSyncDue = true;
      this.start();
    }, policy);
  }

  /** Finishes a file that the path no longer leads to. What is unwritten goes to the next. */
  private async moveOn(): Promise<void> {
    const { tail, writing } = this;
    tail.check();
    await tail.finish();
    const next = await this.destination.moveOn(tail.codec);
    if (next === undefined) return;
    writing.renumber(next.index);
    this.filling.renumber(next.index + writing.values.length);
    this.index += next.index - tail.index;
    this.shift += next.index - tail.index;
    this.tail = next;
  }

  private syncAside(): void {
    const { tail } = this;
    if (this.aside !== undefined || tail.offset - tail.synced.offset < Limit.Unsynced) return;
    this.aside = tail.sync().then(
      () => {
        this.aside = undefined;
      },
      (error) => this.fail(error),
    );
  }

  private fail(error: unknown): void {
    this.failure ??= error;
    this.onFailure();
  }
}
