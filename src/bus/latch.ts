import { onAbort } from './signal.js';

/** Counts work in progress, and lets others wait until there is none. */
export class Latch {
  count = 0;
  private waiting: (() => void)[] = [];

  enter(): void {
    this.count++;
  }

  leave(): void {
    if (--this.count > 0 || this.waiting.length === 0) return;
    for (const resolve of this.waiting.splice(0)) resolve();
  }

  /** Counts `work` until it settles. A rejection is left for its owner to handle. */
  hold(work: PromiseLike<unknown>): void {
    const leave = () => this.leave();
    this.enter();
    work.then(leave, leave);
  }

  /** Waits until it is idle, or `signal` is aborted. */
  idleOr(signal: AbortSignal): Promise<void> {
    return new Promise((resolve) => {
      const release = onAbort(signal, resolve);
      this.idle().then(release).then(resolve);
    });
  }

  async idle(): Promise<void> {
    while (this.count > 0) await new Promise<void>((resolve) => this.waiting.push(resolve));
  }
}
