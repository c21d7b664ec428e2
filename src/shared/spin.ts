import { now } from '../core/pace.js';

const enum Limit {
  /** Longer than a sleeping thread takes to wake, or two threads that both slept would stay so. */
  SpinMs = 0.08,
  /** The clock costs as much as a round, so it is read once in this many. */
  RoundsPerReading = 32,
  /** Ends the spin if the clock is coarse or frozen. */
  Rounds = 4096,
  /** The most waits in a row that go straight to sleep. */
  Skips = 255,
}

let idleWord: Int32Array | undefined;
let hasOneCore: boolean | undefined;

/** Does nothing for about `units` times 5 ns, without touching memory that others use. */
export function pause(units: number): void {
  idleWord ??= new Int32Array(new SharedArrayBuffer(4));
  for (let i = 0; i < units; i++) Atomics.load(idleWord, 0);
}

/**
 * Decides whether a wait polls before it sleeps. Polling answers a hundred times sooner when the
 * other side is running on another core, and only wastes time when it is slow, shares this core or
 * is this thread. So each spin that fails doubles the number of waits that skip theirs.
 */
export class Spin {
  private skips = 0;
  private penalty = 0;
  private didGiveUp = false;
  private deadline = 0.5;

  /** Pauses before poll number `round`. Returns false, without pausing, when it is time to sleep. */
  again(round: number): boolean {
    if (round === 0 && !this.start()) return false;
    if (round % Limit.RoundsPerReading === Limit.RoundsPerReading - 1 && this.isSpent(round)) {
      this.didGiveUp = true;
      this.skips = this.penalty;
      this.penalty = Math.min(2 * this.penalty + 1, Limit.Skips);
      return false;
    }
    pause(2);
    return true;
  }

  private start(): boolean {
    hasOneCore ??=
      (globalThis as { navigator?: { hardwareConcurrency?: number } }).navigator
        ?.hardwareConcurrency === 1;
    if (hasOneCore) return false;
    if (this.skips > 0) {
      this.skips--;
      return false;
    }
    if (!this.didGiveUp) this.penalty >>= 1;
    this.didGiveUp = false;
    return true;
  }

  private isSpent(round: number): boolean {
    if (round >= Limit.RoundsPerReading) return round > Limit.Rounds || now() > this.deadline;
    this.deadline = now() + Limit.SpinMs;
    return false;
  }
}
