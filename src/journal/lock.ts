// One writer a file. Each lock here is held by the kernel and ends with its thread or process, so
// there is no pid to be reused, no timeout, and no stale lock to take over.
//
//   macOS, BSD   O_EXLOCK on the file
//   Windows      a named pipe, named after the file's device and inode
//   Linux        an abstract socket named likewise, and a beacon, since containers that share a
//                volume do not share abstract sockets

import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { closeSync, constants, existsSync, openSync, readdirSync, rmSync } from 'node:fs';
import { connect, createServer, type ListenOptions } from 'node:net';
import { dirname } from 'node:path';
import { JournalError } from './errors.js';
import { codeOf, File } from './file.js';

const enum System {
  /** `O_EXLOCK`, which Node passes on but does not name. */
  ExclusiveLock = 0x20,
  /** The longest socket name. Some releases of Node pad a shorter one, and others do not. */
  SocketName = 107,
}

/** A file that is open for writing by this writer alone, once `lock` resolves. */
export class LockedFile {
  readonly file: File;
  private readonly releases: (() => void)[] = [];

  constructor(private readonly path: string) {
    const flags = constants.O_RDWR | constants.O_CREAT | (isBsd() ? System.ExclusiveLock : 0);
    try {
      this.file = new File(path, flags);
    } catch (error) {
      throw codeOf(error) === 'EAGAIN' ? this.refusal() : error;
    }
  }

  async lock(): Promise<void> {
    if (isBsd()) return;
    const { dev, ino } = this.file.stat();
    const name = `ringway-journal-${dev}-${ino}`;
    const isWindows = process.platform === 'win32';
    const path = isWindows ? `\\\\.\\pipe\\${name}` : `\0${name}`.padEnd(System.SocketName, '.');
    try {
      await this.listen({ path });
    } catch (error) {
      throw codeOf(error) === 'EADDRINUSE' ? this.refusal() : error;
    }
    if (!isWindows) await this.raiseBeacon(`.ringway-${ino}-`);
  }

  /** Unlocks before it closes: while the file is open, no other can be given its inode. */
  close(): void {
    for (const release of this.releases.reverse()) release();
    this.file.close();
  }

  /**
   * Listens on a socket of its own beside the file, then calls every other there. Each writer
   * listens before it looks, so of two that overlap, at least one finds the other.
   */
  private async raiseBeacon(prefix: string): Promise<void> {
    const own = `${prefix}${randomBytes(8).toString('hex')}.lock`;
    let folder: string;
    try {
      const fd = openSync(dirname(this.file.realPath), 'r');
      this.releases.push(() => closeSync(fd));
      // The folder's own path may be too long for a socket's.
      folder = `/proc/self/fd/${fd}/`;
      await this.listen({ path: folder + own, writableAll: true });
    } catch {
      return; // This folder takes no socket, which leaves the abstract one.
    }
    for (const name of readdirSync(folder)) {
      if (name === own || !name.startsWith(prefix) || !name.endsWith('.lock')) continue;
      if (await isAlive(folder + name)) throw this.refusal();
      try {
        rmSync(folder + name);
      } catch {
        // Another user's, in a sticky folder. A dead beacon stops nobody.
      }
    }
    // A rival that called just before this beacon listened has taken it for dead.
    if (!existsSync(folder + own)) throw this.refusal();
  }

  private async listen(options: ListenOptions): Promise<void> {
    const server = createServer((socket) => socket.destroy()).unref();
    // Without `exclusive`, the workers of a cluster would share one socket.
    await once(server.listen({ ...options, exclusive: true }), 'listening');
    // Failing to accept a call does not end the lock.
    server.on('error', () => {});
    this.releases.push(() => server.close());
  }

  private refusal(): JournalError {
    return new JournalError('ERR_JOURNAL_LOCKED', this.path, 'is locked by another writer');
  }
}

function isBsd(): boolean {
  return process.platform === 'darwin' || process.platform.endsWith('bsd');
}

async function isAlive(path: string): Promise<boolean> {
  const socket = connect({ path });
  try {
    await once(socket, 'connect');
    return true;
  } catch (error) {
    return !['ECONNREFUSED', 'ENOENT'].includes(codeOf(error));
  } finally {
    socket.destroy();
  }
}
