// One writer a file. Each lock here is held by the kernel and ends with its thread or process, so
// there is no pid to be reused, no timeout, and no stale lock to take over.
//
//   macOS, BSD   O_EXLOCK on the file
//   Windows      a named pipe, named after the file's device and inode
//   Linux        an abstract socket named likewise. Containers do not share those, so also flock(2)
//                on the file, and where that cannot be had or is not enough, a beacon: a socket
//                in the file's folder

import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { closeSync, constants, existsSync, openSync, readdirSync, rmSync } from 'node:fs';
import { connect, createServer, type ListenOptions, type Server } from 'node:net';
import { dirname } from 'node:path';
import { JournalError } from './errors.js';
import { codeOf, File } from './file.js';
import { flock } from './flock.js';

const enum System {
  /** `O_EXLOCK`, which Node passes on but does not name. */
  ExclusiveLock = 0x20,
  /** The longest socket name that every runtime takes. */
  SocketName = 107,
}

/** A file that is open for writing by this writer alone, once `lock` resolves. */
export class LockedFile {
  readonly file: File;
  private readonly releases: (() => void)[] = [];

  constructor(
    private readonly path: string,
    former?: File,
  ) {
    let flags = constants.O_RDWR | constants.O_CREAT;
    if (isBsd()) flags |= System.ExclusiveLock;
    // Windows cannot truncate a file that is open for appending.
    if (process.platform !== 'win32') flags |= constants.O_APPEND;
    try {
      this.file = new File(path, flags, former);
    } catch (error) {
      throw codeOf(error) === 'EAGAIN' ? this.refusal() : error;
    }
  }

  async lock(wantsBeacon: boolean): Promise<void> {
    if (isBsd()) return;
    const { dev, ino } = this.file.stat();
    const name = `ringway-journal-${dev}-${ino}`;
    if (process.platform === 'win32') return this.claim(`\\\\.\\pipe\\${name}`);
    const abstract = `\0${name}`.padEnd(System.SocketName, '.');
    await this.claim(abstract);
    if (await tellsPaddingApart()) await this.claim(`${abstract}\0`);
    const outcome = await flock(this.file.fd);
    if (outcome === 'refused') throw this.refusal();
    await this.callBeacons(`.ringway-${ino}-`, wantsBeacon || outcome === 'unavailable');
  }

  /** Unlocks before it closes: while the file is open, no other can be given its inode. */
  close(): void {
    for (const release of this.releases.reverse()) release();
    this.file.close();
  }

  /**
   * Calls every beacon beside the file. A writer that raises its own listens before it looks, so of
   * two that overlap, at least one finds the other. It is the last resort, as `fs.cp` refuses a socket.
   */
  private async callBeacons(prefix: string, raisesOwn: boolean): Promise<void> {
    const own = `${prefix}${randomBytes(8).toString('hex')}.lock`;
    let folder: string;
    let names: string[];
    try {
      const fd = openSync(dirname(this.file.realPath), 'r');
      this.releases.push(() => closeSync(fd));
      // The folder's own path may be too long for a socket's.
      folder = `/proc/self/fd/${fd}/`;
      if (raisesOwn) await this.listen({ path: folder + own, writableAll: true });
      names = readdirSync(folder);
    } catch {
      return; // This folder takes no socket, which leaves the other locks.
    }
    for (const name of names) {
      if (name === own || !name.startsWith(prefix) || !name.endsWith('.lock')) continue;
      if (await isAlive(folder + name)) throw this.refusal();
      try {
        rmSync(folder + name);
      } catch {
        // Another user's, in a sticky folder. A dead beacon stops nobody.
      }
    }
    // A rival that called just before this beacon listened has taken it for dead.
    if (raisesOwn && !existsSync(folder + own)) throw this.refusal();
  }

  private async claim(path: string): Promise<void> {
    try {
      await this.listen({ path });
    } catch (error) {
      throw codeOf(error) === 'EADDRINUSE' ? this.refusal() : error;
    }
  }

  private async listen(options: ListenOptions): Promise<void> {
    const server = await serve(options);
    this.releases.push(() => server.close());
  }

  private refusal(): JournalError {
    return new JournalError('ERR_JOURNAL_LOCKED', this.path, 'is locked by another writer');
  }
}

function isBsd(): boolean {
  return process.platform === 'darwin' || process.platform.endsWith('bsd');
}

async function serve(options: ListenOptions): Promise<Server> {
  const server = createServer((socket) => socket.destroy()).unref();
  // Without `exclusive`, the workers of a cluster would share one socket.
  await once(server.listen({ ...options, exclusive: true }), 'listening');
  // Failing to accept a call does not end the lock.
  return server.on('error', () => {});
}

let padding: Promise<boolean> | undefined;

/**
 * Node 20 pads an abstract name with a zero, and later releases do not. One that can bind both forms
 * must, to meet either kind of rival.
 */
function tellsPaddingApart(): Promise<boolean> {
  padding ??= (async () => {
    const path = `\0ringway-${randomBytes(8).toString('hex')}`.padEnd(System.SocketName, '.');
    const tries = await Promise.allSettled([serve({ path }), serve({ path: `${path}\0` })]);
    for (const each of tries) if (each.status === 'fulfilled') each.value.close();
    return tries.every(({ status }) => status === 'fulfilled');
  })();
  return padding;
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
