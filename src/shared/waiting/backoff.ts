import { coreCount } from '../../core/cores.js';
import { nap, pause } from '../../core/idle.js';
import type { WaitPolicy } from '../spec.js';

const enum Limit {
  /** With this many messages or places in hand, there is no need to hang back. */
  Enough = 1024,
  /** The shortest and the longest pause, in the units of `pause`. */
  MinUnits = 16,
  MaxUnits = 1024,
  /** A stream is dense if a message comes at least this often. A thinner one gets the next pause. */
  DenseUnits = 32,
  ThinUnits = 64,
  CollisionUnits = 400,
  /** A smaller queue would fill or empty long before a nap is over. */
  NapCapacity = 256,
  NapMs = 0.05,
  /** The most chances in a row that pass without a pause. */
  Skips = 1023,
}

/**
 * Keeps the faster side of a stream from following right behind the slower one. There, each of its
 * looks takes away the cache line that the other is about to write, or each of its sleeps costs the
 * other a system call, and both slow to a crawl. So it hangs back for a moment and looks again. That
 * only pays if more has come by then, which is not so for a request and its reply. So each pause that
 * gains nothing doubles the number that are skipped.
 */
export class Backoff {
  private readonly enough: number;
  private units: number = Limit.MaxUnits / 4;
  private skips = 0;
  private penalty = 0;

  constructor(
    private readonly capacity: number,
    policy?: WaitPolicy,
  ) {
    this.enough =
      policy === 'sleep' || coreCount() === 1 ? 0 : Math.min(capacity >> 2, Limit.Enough);
  }

  /** Pauses a few microseconds, if finding only `found` calls for it. If so, `report` must follow. */
  pauses(found: number): boolean {
    if (found === 0 || found >= this.enough || this.skips-- > 0) return false;
    pause(this.units);
    return true;
  }

  /** Like `pauses`, for a blocking call whose core others need. It does its own `report`. */
  nap(queue: { readonly length: number }): void {
    if (this.capacity < Limit.NapCapacity || this.skips-- > 0) return;
    const before = queue.length;
    nap(Limit.NapMs);
    this.report(Math.abs(queue.length - before));
  }

  /** Takes note of how much more the look after a pause found. */
  report(gained: number): void {
    // A pause that let the other side reach the end of the queue would stall it. In a thinner stream a
    // long one saves little, and holds up the replies that the other side may be waiting for.
    if (gained >= this.enough) this.units = Math.max(this.units >> 1, Limit.MinUnits);
    else if (gained * Limit.DenseUnits < this.units)
      this.units = Math.max(this.units >> 1, Limit.ThinUnits);
    else if (gained < this.enough >> 2) this.units = Math.min(this.units << 1, Limit.MaxUnits);
    this.penalty = gained > 1 ? this.penalty >> 2 : Math.min(2 * this.penalty + 1, Limit.Skips);
    this.skips = gained > 1 ? 0 : this.penalty;
  }
}

/** Follows a swap that another thread won, and lets that one do a run without a fight for each. */
export function giveWay(): void {
  if (coreCount() > 1) pause(Limit.CollisionUnits);
}
