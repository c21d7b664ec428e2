import { coreCount, pause } from '../../core/idle.js';
import { now } from '../../core/pace.js';

const enum Limit {
  /** Longer than a sleeping thread takes to wake, or two threads that both slept would stay so. */
  SpinMs = 0.15,
  /** A spin that follows skipped ones may be longer by this much for each, in case waking is slow. */
  PerSkipMs = 0.004,
  /** A thread that has been at work may spin for this share of that time on top. */
  EarnedShare = 0.125,
  /** Sleeps that end closer together than this are part of the work, and not a rest from it. */
  BusyGapMs = 2,
  /** Ends the spin if the clock is coarse or frozen. */
  Rounds = 262144,
  /** The most waits in a row that go straight to sleep. */
  Skips = 127,
}

/** How a kind of wait spins. */
interface Patience {
  /** The clock costs as much as a cheap poll, so it is read once in this many: a power of two. */
  readonly roundsPerReading: number;
  readonly maxMs: number;
}

/** Long enough for the other side's garbage collection, and for a tick of the system's scheduler. */
export const BLOCKING: Patience = { roundsPerReading: 32, maxMs: 6 };
/** The channel has more handles than there are cores, so the other side may need this one. */
export const CROWDED: Patience = { roundsPerReading: 32, maxMs: 0.02 };
/** Timers and I/O wait meanwhile, and a poll may be a whole `select`. */
export const ASYNC: Patience = { roundsPerReading: 4, maxMs: 0.5 };

/**
 * Decides whether a wait polls before it sleeps. Polling answers a hundred times sooner when the
 * other side is running on another core, and only wastes time when it is slow, shares this core or
 * is this thread. So each spin that fails doubles the number of waits that skip theirs.
 *
 * A sleep in the middle of a stream costs more than its length: the system often wakes the thread on
 * its waker's core, and leaves the two there for as long as they take turns. So a busy thread earns
 * a longer spin, which avoids the sleep, or else shows the system that it needs a core of its own.
 */
export class Spin {
  private skips = 0;
  private penalty = 0;
  private didGiveUp = false;
  /** When this spin started, how long it may last, and since when a longer one has been earned. */
  private startedAt = 0;
  private budget: number = Limit.SpinMs;
  private busySince = Infinity;
  private wokeAt = 0;
  /** How long the latest spin has lasted. */
  spun = 0;

  /** Pauses before poll number `round`. Returns false, without pausing, when it is time to sleep. */
  again(round: number, patience: Patience, timeout?: number): boolean {
    if (round === 0 && !this.start()) return false;
    if (
      ((round + 1) & (patience.roundsPerReading - 1)) === 0 &&
      this.isSpent(round, patience, timeout)
    ) {
      this.didGiveUp = true;
      this.skips = this.penalty;
      this.penalty = Math.min(2 * this.penalty + 1, Limit.Skips);
      return false;
    }
    pause(2);
    return true;
  }

  /** Takes note that a sleep has ended. */
  woke(): void {
    const time = now();
    if (time - this.wokeAt > Limit.BusyGapMs) this.busySince = time;
    this.wokeAt = time;
  }

  private start(): boolean {
    this.spun = 0;
    if (coreCount() === 1) return false;
    if (this.skips > 0) {
      this.skips--;
      return false;
    }
    if (!this.didGiveUp) this.penalty >>= 1;
    this.didGiveUp = false;
    return true;
  }

  private isSpent(
    round: number,
    { roundsPerReading, maxMs }: Patience,
    timeout = Infinity,
  ): boolean {
    const time = now();
    if (round < roundsPerReading) {
      this.startedAt = time;
      this.budget = Math.min(Limit.SpinMs + this.extraAt(time, maxMs), maxMs, timeout);
    }
    const spun = time - this.startedAt;
    this.spun = spun;
    // Spinning beyond the usual uses up the time at work that earned it.
    if (spun > Limit.SpinMs && this.penalty === 0)
      this.busySince = time - (this.budget - spun) / Limit.EarnedShare;
    return spun > this.budget || round > Limit.Rounds;
  }

  /** How much longer than usual a spin that starts at `time` may be. */
  private extraAt(time: number, maxMs: number): number {
    this.busySince = Math.min(this.busySince, time);
    const earned = (time - this.busySince) * Limit.EarnedShare;
    if (this.penalty === 0) return earned;
    // While spins fail, it saves up for one of full length.
    if (earned < maxMs) return this.penalty * Limit.PerSkipMs;
    this.busySince = time;
    return earned;
  }
}
