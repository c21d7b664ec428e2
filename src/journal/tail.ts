// The end of a journal, as its writer knows it. Nothing here relies on the lock.
//
// The file is open for appending, so a write never lands on another's bytes. If a rival got in first,
// ours land behind its records, with the wrong indices. The size of the file then gives that away,
// and the writer takes its own bytes off again. Whatever came behind them is misnumbered too. Only
// the writer of the first such bytes cuts the file, and until it has, nobody can add a sound record.

import type { Codec } from '../index.js';
import type { Batch } from './batch.js';
import type { File } from './file.js';
import { Frame, type Position, wholeRecords } from './format.js';
import type { Marks } from './marks.js';
import type { Witness } from './witness.js';

const enum Limit {
  /** The most bytes of others that are searched for a write that went astray. */
  Search = 64 * 1024 * 1024,
  /** How often to try to take such a write off a file that keeps changing. */
  Tries = 8,
}

/** Appends to a file and syncs it, and notices when something else has changed it. */
export class Tail implements Position {
  offset: number;
  index: number;
  /** How far this writer has synced the file. */
  synced: Position = { offset: 0, index: 0 };
  /** The last sync. They take turns, since the system reports a failure to only one. */
  private syncing: Promise<void> = Promise.resolve();

  constructor(
    private readonly file: File,
    readonly codec: Codec<unknown>,
    end: Position,
    private readonly witness: Witness,
    private readonly marks: Marks,
  ) {
    ({ offset: this.offset, index: this.index } = end);
  }

  /** Throws unless the file still has a name, and is as this writer left it. */
  check(): void {
    const { file } = this;
    const { size, nlink } = file.stat();
    if (nlink === 0n) throw file.changed('deleted or replaced');
    if (Number(size) !== this.offset) throw file.changed('resized by something else');
    this.witness.check();
  }

  /** Writes the header of an empty file. */
  start(header: Uint8Array): Promise<void> {
    return this.write(header, []);
  }

  /** Writes `batch` and empties it. After a failure, it has the values that are not in the file. */
  async append(batch: Batch): Promise<void> {
    await this.write(batch.bytes, batch.values);
    this.index += batch.values.length;
    batch.clear();
    this.marks.offer(this, this.witness.lastWord);
  }

  /** Forces what has been written to the disk. Once a sync has failed, all do. */
  sync(): Promise<void> {
    this.syncing = this.syncing.then(async () => {
      const { offset, index } = this;
      await this.file.sync();
      this.synced = { offset, index };
      this.marks.save(offset);
    });
    return this.syncing;
  }

  /** Syncs, and waits for the index too. */
  finish(): Promise<void> {
    return this.sync().finally(() => this.marks.saving);
  }

  /** Writes the `bytes` of `values`. If that fails, it removes the values that the file has kept. */
  private async write(bytes: Uint8Array, values: unknown[]): Promise<void> {
    const { file, offset } = this;
    this.check();
    let done = 0;
    try {
      while (done < bytes.length) {
        done += await file.write(bytes.subarray(done), offset + done);
        if (file.size !== offset + done) throw file.changed('resized by something else');
      }
    } catch (error) {
      // If the file cannot even be read, its size is all that there is to go by.
      const guess = () => (file.size === offset + done ? done : 0);
      const kept = await this.salvage(bytes, done).catch(guess);
      values.splice(0, wholeRecords(bytes.subarray(0, kept), this.index).count);
      throw error;
    }
    this.witness.note(bytes, offset);
    this.offset += done;
  }

  /**
   * Tidies up after a write that failed with `done` of its `bytes` out, and returns how many of them
   * are where they belong. Whole records among those stay: a follower may have read them.
   */
  private async salvage(bytes: Uint8Array, done: number): Promise<number> {
    const { file, offset, index } = this;
    for (let tries = 1; ; tries++) {
      const seen = file.stat();
      const size = Number(seen.size);
      // In a file that has been emptied, the bytes may be anywhere.
      const start = size < offset + done ? 0 : offset;
      const found = Buffer.alloc(Math.min(size - start, done + Limit.Search));
      await file.read(found, start);
      const at = found.lastIndexOf(bytes);
      if (done === bytes.length && at >= 0 && start + at !== offset) {
        const isFirst = start === 0 || wholeRecords(found, index).size === at;
        const head = bytes.subarray(0, Frame.ValueAt);
        if (!isFirst || file.truncate(start + at, seen, head) || tries === Limit.Tries) return 0;
        continue;
      }
      if (start !== offset || !found.subarray(0, done).equals(bytes.subarray(0, done))) return 0;
      if (done < bytes.length && size === offset + done) {
        file.truncate(offset + wholeRecords(found, index).size, seen);
      }
      return done;
    }
  }
}
