import { coreCount } from '../../core/cores.js';
import { canBlock, pause } from '../../core/idle.js';
import { holdingWakes, isServing, Line, serveWoken } from '../../core/line.js';
import type { Operation } from '../../core/operation.js';
import { hasTurned } from '../../core/pace.js';
import { defer } from '../../core/stack.js';
import { afterTurn, now } from '../../core/turn.js';
import type { Endpoint } from '../../core/types.js';
import { makeDueTries } from '../ownership/tries.js';
import type { WaitPolicy } from '../spec.js';
import { Backoff } from './backoff.js';
import type { Gate } from './gate.js';
import { Polling } from './polling.js';
import { keepAlive, letExit, waitAsync } from './wait-async.js';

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

/** Async calls cannot go on while this thread blocks, and one may be what it waits for. */
function serveOccupied(): void {
  for (const line of occupied) line.wake();
  serveWoken();
}

/**
 * A line that other threads wake. While it is not empty it polls for a moment, then sleeps on a
 * gate. The polls are microtasks, so the thread's other work goes on between them.
 */
export class SharedLine extends Line {
  private readonly polling: Polling;
  private round = 0;
  private isPolling = false;
  /** The gate of this line's `waitAsync`, which cannot be cancelled. So there is at most one. */
  private registration: Gate | undefined = undefined;
  private isFlushed = false;
  /** Set while the channel has more handles than there are cores. */
  private backoff: Backoff | undefined = undefined;

  constructor(policy: WaitPolicy) {
    super();
    this.polling = new Polling(policy);
  }

  override add(operation: Operation): void {
    super.add(operation);
    occupied.add(this);
  }

  override serve(): void {
    super.serve();
    if (this.first === null || this.isPolling) return;
    if (this.registration !== undefined && !this.isFlushed) return;
    defer(this.poll);
    this.isPolling = true;
  }

  override remove(operation: Operation): void {
    this.round = 0;
    if (operation.previous === null && operation.next === null) this.vacate();
    super.remove(operation);
  }

  override spin(handle: Endpoint, round: number, timeout: number | undefined): boolean {
    if (timeout === 0 || !canBlock()) return false;
    if (round === 0 && timeout === undefined) this.backoff?.nap(handle);
    return this.polling.again(round, this.backoff === undefined, timeout);
  }

  override block(operation: Operation, timeout: number): string | undefined {
    if (!canBlock()) return "this thread, such as a browser's main thread, is not allowed to";
    if (isServing()) return 'this is inside a getter or a codec of a call that is waiting';
    const { handle, wait } = operation;
    const sleeper = sleeperOf(operation);
    const gate = sleeper.gateFor(this);
    const { held } = sleeper.seat;
    const isCrowded = held[0].length + held[1].length > coreCount() && !this.polling.isEndless;
    this.backoff = isCrowded ? (this.backoff ?? new Backoff(handle.capacity)) : undefined;
    const deadline = timeout === Infinity ? Infinity : now() + timeout - this.polling.spent;
    while (this.polling.isEndless && wait?.isOver === false && now() < deadline) {
      pause(2);
      makeDueTries();
      holdingWakes(serveOccupied);
    }
    while (wait?.isOver === false) {
      const seen = gate.arm();
      sleeper.raiseFlag(gate);
      holdingWakes(serveOccupied);
      const left = timeout === Infinity ? Infinity : deadline - now();
      if (wait.isOver || left <= 0) break;
      // No timer fires meanwhile, and this call may be waiting for what a revoked thread holds.
      const ms = Math.min(left, makeDueTries());
      const outcome = Atomics.wait(gate.words, gate.offset, seen, ms);
      if (outcome === 'ok') this.backoff?.nap(handle);
      if (outcome !== 'not-equal') this.polling.woke();
      this.wake();
      if (outcome === 'timed-out' && ms === left) break;
    }
    return undefined;
  }

  private vacate(): void {
    occupied.delete(this);
    letExit(this);
    if (this.registration === undefined || this.isFlushed) return;
    // Ends the registration, which would keep the channel in memory. Others just sleep again.
    this.isFlushed = true;
    Atomics.notify(this.registration.words, this.registration.offset);
  }

  private readonly poll = (): void => {
    if (this.first !== null && this.polling.again(this.round++, false)) {
      this.wake();
      defer(this.poll);
      return;
    }
    this.round = 0;
    if (this.first !== null && this.polling.isEndless) {
      afterTurn(this.poll);
      return;
    }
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
      if (waitAsync(gate, seen, this.onWake, this.isWanted)) this.registration = gate;
    }
    if (this.first !== null) keepAlive(this);
  }

  private readonly isWanted = (): boolean => !this.isFlushed;

  private readonly onWake = (): void => {
    this.registration = undefined;
    this.isFlushed = false;
    hasTurned();
    this.wake();
  };
}

function sleeperOf(operation: Operation): Sleeper {
  return operation.handle as unknown as Sleeper;
}
