import { type FSWatcher, watch } from 'node:fs';

const enum Poll {
  /** How often to look anyway, for a file system that reports no changes. */
  Ms = 500,
}

/** Wakes a follower when its file may have changed. */
export class Watch {
  private hasChanged = false;
  private resume: (() => void) | undefined = undefined;
  private readonly timer = setInterval(() => this.wake(), Poll.Ms);
  private readonly watcher: FSWatcher | undefined;

  constructor(path: string) {
    try {
      this.watcher = watch(path, () => this.wake()).on('error', () => this.wake());
    } catch {
      // The system is out of watches, or has none. The timer remains.
    }
  }

  wake(): void {
    this.hasChanged = true;
    this.resume?.();
  }

  /** Resolves once there has been a `wake` since it last resolved. */
  async changed(): Promise<void> {
    if (!this.hasChanged) {
      await new Promise<void>((resolve) => {
        this.resume = resolve;
      });
    }
    this.hasChanged = false;
  }

  close(): void {
    clearInterval(this.timer);
    this.watcher?.close();
  }
}
