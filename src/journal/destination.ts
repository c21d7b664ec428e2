import { accessSync, constants } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import type { Codec } from '../index.js';
import { JournalError } from './errors.js';
import { LockedFile } from './lock.js';
import { openTail } from './open.js';
import type { Tail } from './tail.js';

const enum Grace {
  /** How often to look for a successor before making one, and the pause after each look. */
  Looks = 25,
  Ms = 10,
}

/** The file that a recording holds: the one at its path, and after a rotation the next one there. */
export class Destination {
  private locked: LockedFile;
  /** Whether the recording is to end in the file that it has, wherever that is. */
  private isStaying = false;

  constructor(
    private readonly path: string,
    private readonly wantsBeacon: boolean,
    private readonly isEnding: () => boolean,
  ) {
    this.locked = new LockedFile(path);
  }

  /** Whether it is time to `moveOn`. */
  get hasMoved(): boolean {
    return !this.isStaying && this.locked.file.hasMoved;
  }

  /** Locks the first file, and finds its end. */
  async open(codec: Codec<unknown> | undefined, signal: AbortSignal): Promise<Tail> {
    await this.locked.lock(this.wantsBeacon);
    return openTail(this.locked.file, codec, signal);
  }

  /**
   * Gives up the file, which must be synced, for the one that the path leads to now. Resolves with
   * `undefined` if it keeps the file after all. No cancel stops it, since values wait to be stored.
   */
  async moveOn(codec: Codec<unknown>): Promise<Tail | undefined> {
    const { path, locked: former } = this;
    await awaitSuccessor(former.file.name);
    if (!former.file.hasMoved) return undefined;
    let next: LockedFile | undefined;
    let tail: Tail;
    try {
      next = new LockedFile(path, former.file);
      await next.lock(this.wantsBeacon);
      tail = await openTail(next.file, codec);
    } catch (cause) {
      next?.close();
      // A program may rotate by itself: rename the file, start a new recording, and end this one.
      this.isStaying = this.isEnding();
      if (this.isStaying) return undefined;
      const problem = `was moved while in use, and the recording cannot go on there: ${(cause as Error).message}`;
      throw new JournalError('ERR_JOURNAL_CHANGED', path, problem, undefined, { cause });
    }
    this.locked = next;
    former.close();
    return tail;
  }

  close(): void {
    this.locked.close();
  }
}

/** Whoever renamed the file may be about to create the next, and would empty one that we had begun. */
async function awaitSuccessor(name: string): Promise<void> {
  for (let looks = 0; looks < Grace.Looks; looks++) {
    try {
      return accessSync(name, constants.R_OK | constants.W_OK);
    } catch {
      await setTimeout(Grace.Ms);
    }
  }
}
