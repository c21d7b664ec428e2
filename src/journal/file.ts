import * as fs from 'node:fs';
import { dirname } from 'node:path';
import { JournalError } from './errors.js';

/** Runs a function of `fs`. The promise forms need a `FileHandle`, which cannot open synchronously. */
function call<T = void>(
  start: (done: (error: Error | null, result: T) => void) => void,
): Promise<T> {
  return new Promise((resolve, reject) => {
    start((error, result) => (error ? reject(error) : resolve(result)));
  });
}

/** An open regular file. It opens synchronously, so it exists as soon as `record` returns. */
export class File {
  readonly fd: number;
  /** Where the file was when it was opened, whatever the working directory or a link becomes. */
  readonly realPath: string;

  constructor(
    readonly path: string,
    flags: number,
  ) {
    // Without O_NONBLOCK, opening a FIFO would stop the thread.
    this.fd = fs.openSync(path, flags | fs.constants.O_NONBLOCK);
    try {
      if (!this.stat().isFile()) {
        throw new JournalError('ERR_JOURNAL_FORMAT', path, 'is not a journal: not a regular file');
      }
      this.realPath = fs.realpathSync.native(path);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  stat(): fs.BigIntStats {
    return fs.fstatSync(this.fd, { bigint: true });
  }

  get size(): number {
    return Number(this.stat().size);
  }

  /** Whether the file has been deleted, moved or replaced. */
  get hasMoved(): boolean {
    const there = fs.statSync(this.realPath, { bigint: true, throwIfNoEntry: false });
    return there?.ino !== this.stat().ino;
  }

  /** The error for a change that was not an append by the journal's one writer. */
  changed(how: string): JournalError {
    return new JournalError('ERR_JOURNAL_CHANGED', this.path, `was ${how} while in use`);
  }

  /** Fills `bytes` from `position` on, as far as the file goes, and returns how many it read. */
  async read(bytes: Uint8Array, position: number): Promise<number> {
    let done = 0;
    while (done < bytes.length) {
      const count = await call<number>((next) =>
        fs.read(this.fd, bytes, done, bytes.length - done, position + done, next),
      );
      if (count === 0) break;
      done += count;
    }
    return done;
  }

  /** Writes all of `bytes` at `position`. One write may stop short, as when the disk fills. */
  async write(bytes: Uint8Array, position: number): Promise<void> {
    for (let done = 0; done < bytes.length; ) {
      done += await call<number>((next) =>
        fs.write(this.fd, bytes, done, bytes.length - done, position + done, next),
      );
    }
  }

  truncate(size: number): void {
    fs.ftruncateSync(this.fd, size);
  }

  sync(): Promise<void> {
    return call((next) => fs.fdatasync(this.fd, next));
  }

  /** Makes the file's name survive a power cut, where the system has a way to. */
  async syncName(): Promise<void> {
    try {
      const folder = await fs.promises.open(dirname(this.realPath), 'r');
      await folder.sync().finally(() => folder.close());
    } catch (error) {
      if (!['EACCES', 'EINVAL', 'EISDIR', 'ENOTSUP', 'EPERM'].includes(codeOf(error))) throw error;
    }
  }

  close(): void {
    fs.closeSync(this.fd);
  }
}

/** The code of a system error, such as `ENOSPC`. */
export function codeOf(error: unknown): string {
  return (error as NodeJS.ErrnoException).code ?? '';
}
