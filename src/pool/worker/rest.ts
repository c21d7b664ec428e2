import { coreCount } from '../../core/cores.js';

/** The real clock, taken before a test can replace it. */
export const now: () => number = /* @__PURE__ */ performance.now.bind(performance);

const enum Ms {
  /** Each request earns this much polling, up to `Most`. A poll that is answered this soon is free. */
  Earned = 0.01,
  Most = 1,
  Free = 0.03,
  /** Polling for less than this would not outlast the pool's pause between two bursts. */
  Least = 0.1,
  /** After a rest as short as this, the next one blocks. */
  Brief = 3,
  /** The longest that blocking keeps the worker's own timers and I/O waiting. */
  Blocked = 10,
}

/**
 * How a worker waits for its next request. Polling saves the wake-up, and pays in a dense stream.
 * Blocking is the cheapest way to sleep, and pays while requests are frequent. Otherwise it awaits.
 */
export class Rest {
  private savings = 0;
  private beganAt = 0;
  private wasBrief = false;
  private turnedAt = 0;
  private readonly earning = coreCount() > 1 ? Ms.Earned : 0;

  earn(): void {
    if (this.savings < Ms.Most) this.savings += this.earning;
  }

  /** Polls `requests` for as long as that is worth it. Returns whether one has come. */
  poll(requests: { readonly isEmpty: boolean }): boolean {
    this.beganAt = now();
    if (this.savings < Ms.Least) return false;
    let spent = 0;
    while (requests.isEmpty && spent < this.savings / 2) spent = now() - this.beganAt;
    if (spent > Ms.Free) this.savings -= spent;
    return !requests.isEmpty;
  }

  /** How long it may block now. If that is not above 0, it awaits. */
  get blockFor(): number {
    return this.wasBrief ? this.turnedAt + Ms.Blocked - this.beganAt : 0;
  }

  ended(time: number, wasAwaited: boolean): void {
    this.wasBrief = time - this.beganAt < Ms.Brief;
    if (wasAwaited) this.turnedAt = time;
  }
}
