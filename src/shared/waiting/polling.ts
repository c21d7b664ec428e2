import { coreCount } from '../../core/cores.js';
import { pause } from '../../core/idle.js';
import { now } from '../../core/pace.js';
import type { WaitPolicy } from '../spec.js';

const enum Ms {
  /** What a sleep and its wake-up cost. A poll that succeeds sooner has cost nothing extra. */
  Sleep = 0.02,
  /** What each wait may spend on polling in vain, and what it saves for later. */
  Allowance = 0.0015,
  /** Savings that pay for a poll which outlasts the other thread's waking, so that both stay up. */
  Enough = 0.2,
  /** The most that is saved. Half of it outlasts most garbage collections. */
  Most = 2,
  /** A round takes at least this long, whatever a frozen clock says. */
  Round = 0.00001,
}

/** The clock costs as much as a round, so it is read once in this many. */
const ROUNDS_PER_READING = 8;

/**
 * Decides whether a wait polls before it sleeps, by one rule: poll only while that is cheaper.
 *
 * Each wait adds a small allowance to the savings. A poll that is answered before a sleep would have
 * been over is free, and any other is paid for from them. So threads that answer each other quickly
 * keep polling. When messages are far apart, or the other side has no core to run on, the savings run
 * out, and waits only glance before they sleep, until there is enough to try again.
 */
export class Polling {
  private savings = 0;
  private isOn = false;
  private startedAt = 0;
  /** How long the latest poll has lasted. */
  spent = 0;

  constructor(private readonly policy: WaitPolicy) {}

  /** Whether waits poll for as long as they last. */
  get isEndless(): boolean {
    return this.policy === 'spin' && coreCount() > 1;
  }

  /** Pauses before poll number `round`. Returns false, without pausing, when it is time to stop. */
  again(round: number, timeout = Infinity): boolean {
    if (round === 0 && !this.begin()) return false;
    if ((round + 1) % ROUNDS_PER_READING === 0) {
      const time = now();
      if (round < ROUNDS_PER_READING) this.startedAt = time;
      this.spent = Math.max(time - this.startedAt, round * Ms.Round);
      if (this.spent >= Math.min(this.isOn ? this.savings / 2 : Ms.Allowance, timeout))
        return false;
    }
    pause(2);
    return true;
  }

  private begin(): boolean {
    if (this.policy === 'sleep' || coreCount() === 1) return false;
    const cost = this.spent > Ms.Sleep ? this.spent : 0;
    this.spent = 0;
    this.savings =
      this.policy === 'spin' ? Ms.Most : Math.min(this.savings - cost + Ms.Allowance, Ms.Most);
    this.isOn = this.savings > (this.isOn ? 4 * Ms.Sleep : Ms.Enough);
    return true;
  }
}
