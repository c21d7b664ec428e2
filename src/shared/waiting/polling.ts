import { coreCount } from '../../core/cores.js';
import { pause } from '../../core/idle.js';
import { now } from '../../core/turn.js';
import type { WaitPolicy } from '../spec.js';

const enum Ms {
  /** What a sleep and its wake-up cost. A poll that succeeds sooner has cost nothing extra. */
  Sleep = 0.035,
  /** What each wait adds to the savings. */
  Allowance = 0.0015,
  /** Savings that pay for a poll which outlasts the other thread's waking, so that both stay up. */
  Enough = 0.2,
  /** The most that is saved. A poll may spend half, and timers and I/O wait meanwhile. */
  Most = 1,
  /** The same for a thread with a core to itself. Half outlasts a tick of the system's scheduler. */
  MostAlone = 10,
  /** Polling starts only on this beat, since two threads that take turns must both start at once. */
  Beat = 16,
  /** A round takes at least this long, whatever a frozen clock says. */
  Round = 0.00001,
}

/** The clock costs as much as a round, so it is read once in this many. */
const ROUNDS_PER_READING = 8;

/** The share of its time at work that a thread with a core to itself saves as well. */
const SHARE = 0.1;

/**
 * Decides whether a wait polls before it sleeps, by one rule: poll only while that is cheaper.
 *
 * Each wait adds a small allowance to the savings. A poll that is answered before a sleep would have
 * been over is free, and any other is paid for from them. So threads that answer each other quickly
 * keep polling. When messages are far apart, or the other side has no core to run on, the savings run
 * out, and waits go straight to sleep, until there is enough to try again.
 *
 * A sleep costs a busy thread more than its length: the system often wakes it on its waker's core,
 * and leaves the two there for as long as they take turns. So a blocking thread, where there are cores
 * for all, saves up for a poll so long that the system moves one of them.
 */
export class Polling {
  private savings = 0;
  private isOn = false;
  private isBusy = false;
  /** When this last read the clock, when the poll began, and for how long it had worked by then. */
  private readAt = Infinity;
  private startedAt = 0;
  private worked = 0;
  /** How long the latest poll has lasted. */
  spent = 0;

  constructor(private readonly policy: WaitPolicy) {}

  /** Whether waits poll for as long as they last. */
  get isEndless(): boolean {
    return this.policy === 'spin' && coreCount() > 1;
  }

  /** Pauses before poll number `round`. Returns false, without pausing, when it is time to stop. */
  again(round: number, isAlone: boolean, timeout = Infinity): boolean {
    if (round === 0 && !this.begin(isAlone)) return false;
    if ((round + 1) % ROUNDS_PER_READING === 0 && this.isSpent(round, isAlone, timeout))
      return false;
    pause(2);
    return true;
  }

  /** Takes note that a blocking call has slept. */
  woke(): void {
    const time = now();
    const slept = time - this.readAt;
    this.readAt = time;
    // So short a sleep is only the other thread taking its turn.
    const isTurn = slept >= 0 && slept < 2 * Ms.Sleep;
    if (isTurn) this.savings += SHARE * slept;
    this.isBusy = isTurn || slept < 4 * this.worked;
  }

  /** Pays for the last poll, and says whether there is to be another. */
  private begin(isAlone: boolean): boolean {
    if (this.policy === 'sleep' || coreCount() === 1) return false;
    const most = isAlone ? Ms.MostAlone : Ms.Most;
    const cost = this.spent > Ms.Sleep ? this.spent : 0;
    this.spent = 0;
    if (isAlone && !this.isOn) this.earn(now());
    this.savings = Math.min(Math.max(this.savings - cost, 0) + Ms.Allowance, most);
    if (this.policy === 'spin') this.savings = most;
    else if (this.isOn) this.isOn = this.savings >= 4 * Ms.Sleep;
    else
      this.isOn =
        this.savings >= (isAlone && this.isBusy ? most : Ms.Enough) && Date.now() % Ms.Beat === 0;
    return this.isOn || this.policy === 'spin';
  }

  private earn(time: number): void {
    // A long gap may have been spent asleep on something else.
    this.worked = Math.max(Math.min(time - this.readAt, Ms.MostAlone), 0);
    this.savings += SHARE * this.worked;
    this.readAt = time;
  }

  private isSpent(round: number, isAlone: boolean, timeout: number): boolean {
    const time = now();
    if (round < ROUNDS_PER_READING) {
      this.startedAt = time;
      if (isAlone) this.earn(time);
    }
    this.readAt = time;
    this.spent = Math.max(time - this.startedAt, round * Ms.Round);
    return this.spent >= Math.min(this.savings / 2, timeout);
  }
}
