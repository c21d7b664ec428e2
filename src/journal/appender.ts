import { type Codec, codec as codecs } from '../index.js';
import { Batch } from './batch.js';
import { COMPOSED, descriptionOf, nameOf } from './codec.js';
import type { File } from './file.js';
import { Frame, makeHeader } from './format.js';

/** When records are forced to the disk: after each batch, within so many ms, or at the end. */
export type SyncPolicy = 'batch' | 'close' | number;

/** Where the complete records of a file end, and their codec. An `offset` of 0 means no header. */
export interface Tail {
  readonly offset: number;
  readonly index: number;
  readonly codec: Codec<unknown>;
}

/** Writes one batch while the next fills, so a batch is whatever came during the last write. */
export class Appender {
  /** Why writing stopped. Nothing is written after a failure. */
  failure: unknown = undefined;
  private filling = new Batch();
  private writing = new Batch();
  private readonly codec: Codec<unknown>;
  private offset: number;
  private index: number;
  /** The write or sync in progress. It never rejects. */
  private step: Promise<void> | undefined = undefined;
  private timer: NodeJS.Timeout | undefined = undefined;
  private isSyncDue = false;

  constructor(
    private readonly file: File,
    tail: Tail,
    private readonly policy: SyncPolicy,
    private readonly onFailure: () => void,
  ) {
    ({ offset: this.offset, index: this.index, codec: this.codec } = tail);
  }

  get isFull(): boolean {
    return this.filling.isFull;
  }

  /** The values that were added but are not in the file. */
  get unwritten(): unknown[] {
    return [...this.writing.values, ...this.filling.values];
  }

  /** Removes what a crash left unfinished, and starts the file if it is new. */
  async prepare(): Promise<void> {
    const { file } = this;
    if (file.size > this.offset) {
      file.truncate(this.offset);
      // Or a power cut could mix the old tail with new records.
      await file.sync();
    }
    if (this.offset > 0) return;
    const name = nameOf(this.codec);
    await this.writeNow(makeHeader(name));
    if (name === COMPOSED) {
      const first = new Batch();
      first.add(descriptionOf(this.codec), Frame.DescriptionIndex, codecs.string);
      await this.writeNow(first.bytes);
    }
    await file.syncName();
  }

  add(value: unknown): void {
    this.filling.add(value, this.index, this.codec);
    this.index++;
  }

  /** Starts to write what was added. If a write is in progress, it follows that one. */
  start(): void {
    if (this.step !== undefined || this.failure !== undefined) return;
    if (this.filling.values.length === 0 && !this.isSyncDue) return;
    [this.writing, this.filling] = [this.filling, this.writing];
    this.step = this.write()
      .catch((error) => {
        this.failure = error;
        this.onFailure();
      })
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

  /** Writes and syncs all that it can. It does not throw: look at `failure` afterwards. */
  async finish(): Promise<void> {
    this.start();
    while (this.step !== undefined) await this.step;
    clearTimeout(this.timer);
    try {
      await this.file.sync();
    } catch (error) {
      this.failure ??= error;
    }
  }

  private async writeNow(bytes: Uint8Array): Promise<void> {
    await this.file.write(bytes, this.offset);
    await this.file.sync();
    this.offset += bytes.length;
  }

  private async write(): Promise<void> {
    const { file, policy } = this;
    const { bytes } = this.writing;
    const { size, nlink } = file.stat();
    if (nlink === 0n) throw file.changed('deleted');
    if (Number(size) !== this.offset) throw file.changed('resized by something else');
    try {
      await file.write(bytes, this.offset);
    } catch (error) {
      this.salvage();
      throw error;
    }
    this.offset += bytes.length;
    this.writing.clear();
    if (policy === 'batch' || this.isSyncDue) {
      this.isSyncDue = false;
      this.timer = undefined;
      await file.sync();
    } else if (policy !== 'close') {
      this.timer ??= setTimeout(() => {
        this.isSyncDue = true;
        this.start();
      }, policy);
    }
  }

  /** Keeps the whole records of a write that failed midway: a follower may have read them. */
  private salvage(): void {
    const { count, size } = this.writing.within(this.file.size - this.offset);
    this.writing.values.splice(0, count);
    try {
      this.file.truncate(this.offset + size);
    } catch {
      // The next writer removes the unfinished record.
    }
  }
}
