import { now } from './turn.js';

/** Beyond this delay, `setTimeout` fires at once. */
export const MAX_DELAY_MS = 0x7fffffff;

/** Real timers count whole milliseconds, and so fire early, but never by this much. */
export const MAX_EARLY_MS = 3;

/** Taken before a test can replace it. A fake timer is on time, whatever the real clock says. */
const realTimeout = setTimeout;

/** A `setTimeout` for a delay of any length, which never fires early. */
export class Timer {
  private id: ReturnType<typeof setTimeout> | undefined;
  private readonly due: number;

  constructor(
    ms: number,
    private readonly fire: () => void,
  ) {
    this.due = setTimeout === realTimeout ? now() + ms : -Infinity;
    this.start(ms);
  }

  clear(): void {
    clearTimeout(this.id);
  }

  private start(ms: number): void {
    if (ms <= MAX_DELAY_MS) this.id = setTimeout(() => this.expire(), ms);
    else this.id = setTimeout(() => this.start(ms - MAX_DELAY_MS), MAX_DELAY_MS);
  }

  private expire(): void {
    const left = this.due - now();
    if (left > 0 && left < MAX_EARLY_MS) this.id = realTimeout(this.fire, Math.ceil(left) + 1);
    else this.fire();
  }
}
