import * as fs from 'node:fs';
import { dirname, isAbsolute, resolve } from 'node:path';
import { JournalError } from './errors.js';

/** Runs a function of `fs`. The promise forms need a `FileHandle`, which cannot open synchronously. */
function call<T = void>(
  start: (done: (error: Error | null, result: T) => void) => void,
): Promise<T> {
  return new Promise((fulfil, reject) => {
    start((error, result) => (error ? reject(error) : fulfil(result)));
  });
}

/** An open regular file. It opens synchronously, so it exists as soon as `record` returns. */
export class File {
  readonly fd: number;
  /** Where the file was when it was opened, whatever the working directory or a link becomes. */
  readonly realPath: string;
  /** The path as it was given, with its links, but free of the working directory. */
  readonly name: string;
  private readonly identity: fs.BigIntStats;

  /** The successor of a `former` file is looked for where that was, and made with its permissions. */
  constructor(
    readonly path: string,
    flags: number,
    former?: File,
  ) {
    const name = former?.name ?? path;
    // Without O_NONBLOCK, opening a FIFO would stop the thread.
    this.fd = fs.openSync(name, flags | fs.constants.O_NONBLOCK, former?.permissions);
    try {
      this.identity = this.stat();
      if (!this.identity.isFile()) {
        throw new JournalError('ERR_JOURNAL_FORMAT', path, 'is not a journal: not a regular file');
      }
      this.realPath = fs.realpathSync.native(name);
      this.name = anchor(name);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  stat(): fs.BigIntStats {
    return fs.fstatSync(this.fd, { bigint: true });
  }

  get size(): number {
    return fs.fstatSync(this.fd).size;
  }

  /** Who may read and write the file. */
  get permissions(): number {
    return fs.fstatSync(this.fd).mode & 0o666;
  }

  /** Whether the path no longer leads to this file. */
  get hasMoved(): boolean {
    const { dev, ino } = this.identity;
    try {
      const there = fs.statSync(this.name, { bigint: true });
      return there.ino !== ino || there.dev !== dev;
    } catch (error) {
      // A process that has given up its privileges may not look, which says nothing of the file.
      return this.stat().nlink === 0n || ['ENOENT', 'ENOTDIR', 'ELOOP'].includes(codeOf(error));
    }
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

  /** Reads once, and returns how many bytes. It blocks, so it is for a few that are cached. */
  readNow(bytes: Uint8Array, length: number, position: number): number {
    return fs.readSync(this.fd, bytes, 0, length, position);
  }

  /** Writes some of `bytes`, and returns how many. It may stop short, as when the disk fills. */
  write(bytes: Uint8Array, position: number): Promise<number> {
    return call((next) => fs.write(this.fd, bytes, 0, bytes.length, position, next));
  }

  /**
   * Cuts the file to `size`, unless it has changed since `seen`, or what would go does not start with
   * `doomed`: the time of a change is too coarse to show every overwrite. Returns whether it did.
   */
  truncate(size: number, seen: fs.BigIntStats, doomed: Uint8Array = new Uint8Array(0)): boolean {
    try {
      // This changes nothing, but on Linux it waits for a write that is under way.
      fs.fchownSync(this.fd, -1, -1);
    } catch {
      // The check below is then all that there is.
    }
    const now = this.stat();
    if (now.size !== seen.size || now.mtimeNs !== seen.mtimeNs) return false;
    const found = Buffer.alloc(doomed.length);
    this.readNow(found, found.length, size);
    if (!found.equals(doomed)) return false;
    fs.ftruncateSync(this.fd, size);
    return true;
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

function anchor(path: string): string {
  if (process.platform === 'win32') return resolve(path);
  // `resolve` would drop a `..` that follows a link, and so name another file.
  return isAbsolute(path) ? path : `${process.cwd()}/${path}`;
}

/** The code of a system error, such as `ENOSPC`. */
export function codeOf(error: unknown): string {
  return (error as NodeJS.ErrnoException).code ?? '';
}
