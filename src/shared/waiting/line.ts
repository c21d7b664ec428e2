import { canBlock, coreCount } from '../../core/idle.js';
import { isServing, Line } from '../../core/line.js';
import type { Operation } from '../../core/operation.js';
import { now } from '../../core/pace.js';
import type { Endpoint } from '../../core/types.js';
import { Backoff } from './backoff.js';
import type { Gate } from './gate.js';
import { keepAlive, letExit } from './keep-alive.js';
import { ASYNC, BLOCKING, CROWDED, Spin } from './spin.js';

/** What a line needs from a shared handle in order to sleep on its behalf. */
export interface Sleeper {
  readonly seat: { held: number[][] };
  /** The gate that opens when an operation of this handle in `line` may be able to go on. */
  gateFor(line: Line): Gate;
  /** Follows `gate.arm()`, for queues whose wakers look at a flag of their own first. */
  raiseFlag(gate: Gate): void;
}

/** The lines in this thread that are not empty. */
const occupied = /* @__PURE__ */ new Set<SharedLine>();

const SOON = /* @__PURE__ */ Promise.resolve();

/**
 * A line that other threads wake. While it is not empty it polls for a moment, then sleeps on a
 * gate. The polls are microtasks, so the thread's other work goes on between them.
 */
export class SharedLine extends Line {
  private readonly spinner = new Spin();
  private round = 0;
  private isPolling = false;
  private isAsleep = false;
  /** The gate of this line's `waitAsync`, which cannot be cancelled. So there is at most one. */
  private registration: Gate | undefined = undefined;
  private isFlushed = false;
  private isCrowded = false;
  private backoff: Backoff | undefined = undefined;

  override add(operation: Operation): void {
    if (this.first === null) occupied.add(this);
    super.add(operation);
  }

  override serve(): void {
    super.serve();
    if (this.first === null || this.isPolling || this.isAsleep) return;
    this.isPolling = true;
    SOON.then(this.poll);
  }

  override remove(operation: Operation): void {
    super.remove(operation);
    this.round = 0;
    if (this.first !== null) return;
    occupied.delete(this);
    this.setAsleep(false);
    if (this.registration === undefined || this.isFlushed) return;
    // Ends the registration, which would keep the channel in memory. Others just sleep again.
    this.isFlushed = true;
    Atomics.notify(this.registration.words, this.registration.offset);
  }

  override spin(handle: Endpoint, round: number, timeout: number | undefined): boolean {
    if (timeout === 0 || !canBlock()) return false;
    if (round === 0 && this.isCrowded && timeout === undefined) this.hangBack(handle);
    return this.spinner.again(round, this.isCrowded ? CROWDED : BLOCKING, timeout);
  }

  override block(operation: Operation, timeout: number): string | undefined {
    if (!canBlock()) return "this thread, such as a browser's main thread, is not allowed to";
    if (isServing()) return 'this is inside a getter or a codec of a call that is waiting';
    const sleeper = sleeperOf(operation);
    const gate = sleeper.gateFor(this);
    this.isCrowded = sleeper.seat.held.reduce((sum, side) => sum + side.length, 0) > coreCount();
    const deadline = timeout === Infinity ? Infinity : now() + timeout - this.spinner.spun;
    while (operation.wait !== null) {
      const seen = gate.arm();
      sleeper.raiseFlag(gate);
      // Async calls cannot go on while this thread sleeps, and one may be what it waits for.
      for (const line of occupied) line.wake();
      const left = timeout === Infinity ? Infinity : deadline - now();
      if (operation.wait === null || left <= 0) break;
      const outcome = Atomics.wait(gate.words, gate.offset, seen, left);
      if (outcome === 'ok' && this.isCrowded) this.hangBack(operation.handle);
      if (outcome !== 'not-equal') this.spinner.woke();
      this.wake();
      if (outcome === 'timed-out') break;
    }
    return undefined;
  }

  private hangBack(handle: Endpoint): void {
    this.backoff ??= new Backoff(handle.capacity);
    this.backoff.nap(handle);
  }

  private readonly poll = (): void => {
    this.wake();
    if (this.first !== null && this.spinner.again(this.round++, ASYNC)) {
      SOON.then(this.poll);
      return;
    }
    this.round = 0;
    this.sleep();
    this.isPolling = false;
  };

  private sleep(): void {
    while (this.first !== null && this.registration === undefined) {
      const gate = sleeperOf(this.first).gateFor(this);
      const seen = gate.arm();
      sleeperOf(this.first).raiseFlag(gate);
      this.wake();
      if (this.first === null || sleeperOf(this.first).gateFor(this) !== gate) continue;
      const { async, value } = Atomics.waitAsync(gate.words, gate.offset, seen);
      if (!async) continue;
      this.registration = gate;
      (value as Promise<unknown>).then(this.onWake);
    }
    this.setAsleep(this.first !== null);
  }

  private readonly onWake = (): void => {
    this.registration = undefined;
    this.isFlushed = false;
    this.spinner.woke();
    this.setAsleep(false);
    this.wake();
  };

  private setAsleep(isAsleep: boolean): void {
    if (isAsleep === this.isAsleep) return;
    this.isAsleep = isAsleep;
    if (isAsleep) keepAlive();
    else letExit();
  }
}

function sleeperOf(operation: Operation): Sleeper {
  return operation.handle as unknown as Sleeper;
}
