import { GateBit } from '../layout.js';

/**
 * A word to sleep on. No wake-up is lost, because both sides write first and look second:
 *
 *     sleeper                          waker
 *     seen = arm()                     change the queue, with an atomic
 *     look at the queue again          if the gate is armed: change the gate, notify
 *     sleep while gate === seen
 *
 * Atomics have one global order. If the waker looked before `arm`, the sleeper's second look comes
 * after the change and sees it. Otherwise the waker changes the gate, so the sleep ends or never
 * starts. All sleepers wake, never just one, which might be a worker about to die. A waker that is
 * itself killed midway is covered by `announce`, which follows every death.
 */
export class Gate {
  constructor(
    readonly words: Int32Array,
    readonly offset: number,
  ) {}

  /** Asks to be woken. Returns the value to sleep on. */
  arm(): number {
    return Atomics.or(this.words, this.offset, GateBit.Armed) | GateBit.Armed;
  }

  /** Wakes the sleepers, if there are any. */
  open(): void {
    if ((Atomics.load(this.words, this.offset) & GateBit.Armed) === 0) return;
    // Adding the flag clears it and carries into the count.
    Atomics.add(this.words, this.offset, GateBit.Armed);
    Atomics.notify(this.words, this.offset);
  }
}
