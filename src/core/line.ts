import type { Operation } from './operation.js';
import type { Endpoint } from './types.js';

// A wake-up here does not tell a waiter to try again later: it runs the waiter's operation, and
// settles its promise, in one synchronous step. So a value is never in flight between a queue and a
// caller, a cancelled waiter holds no wake-up to pass on, and nobody can barge in between.

// The lines that were woken while another was being served, in order. Serving never nests.
let firstWoken: Line | null = null;
let lastWoken: Line | null = null;
let serving = false;

/** The operations in this thread that wait for the same thing, first come, first served. */
export class Line {
  first: Operation | null = null;
  /** At a rendezvous, the other side's line: whoever joins this one is a partner for that. */
  opposite: Line | undefined = undefined;
  nextWoken: Line | null = null;
  private last: Operation | null = null;
  /** The observers are the end of the line, from this one on. */
  private firstObserver: Operation | null = null;
  private isWoken = false;

  /** In a line that is not ordered the operations do not compete, and a wake-up tries them all. */
  constructor(private readonly isOrdered = true) {}

  /** Whether a call that sends or takes is waiting. */
  get hasCall(): boolean {
    return this.first !== this.firstObserver;
  }

  /** Wake-ups must be held. */
  add(operation: Operation): void {
    const { isObserver } = operation;
    const next = isObserver ? null : this.firstObserver;
    const previous = next === null ? this.last : next.previous;
    operation.previous = previous;
    operation.next = next;
    if (previous === null) this.first = operation;
    else previous.next = operation;
    if (next === null) this.last = operation;
    else next.previous = operation;
    if (isObserver) this.firstObserver ??= operation;
    this.wake();
    this.opposite?.wake();
  }

  remove(operation: Operation): void {
    const { previous, next } = operation;
    operation.previous = operation.next = null;
    if (this.firstObserver === operation) this.firstObserver = next;
    if (next === null) this.last = previous;
    else next.previous = previous;
    if (previous === null) {
      this.first = next;
      this.wake();
    } else {
      previous.next = next;
    }
  }

  /** Says that the first operation may be able to go on. */
  wake(): void {
    if (this.first === null || this.isWoken) return;
    this.isWoken = true;
    if (lastWoken === null) firstWoken = this;
    else lastWoken.nextWoken = this;
    lastWoken = this;
    if (holdWakes()) releaseWakes();
  }

  /** Lets the first operation try. Only `releaseWakes` calls this. */
  serve(): void {
    this.isWoken = false;
    // An operation that finishes leaves the line, which wakes the line again for the next.
    if (this.isOrdered) this.first?.attempt();
    else for (const operation of this.find(() => true)) operation.attempt();
  }

  /** The first `max` operations that match, as a copy that is safe to walk while they leave. */
  find(matches: (operation: Operation) => boolean, max = Infinity): Operation[] {
    const found: Operation[] = [];
    for (let each = this.first; each !== null && found.length < max; each = each.next) {
      if (matches(each)) found.push(each);
    }
    return found;
  }

  /** Pauses briefly before poll number `round` of a blocking call. False ends the polling. */
  spin(_handle: Endpoint, _round: number, _timeout: number | undefined): boolean {
    return false;
  }

  /** Blocks until `operation` is done, or `timeout` passes. Returns why it cannot, if it cannot. */
  block(_operation: Operation, _timeout: number): string | undefined {
    return 'on a local channel nothing else can run while this thread blocks';
  }
}

/** Defers wake-ups. If this returns true, the caller must call `releaseWakes`. */
export function holdWakes(): boolean {
  if (serving) return false;
  serving = true;
  return true;
}

/** Serves every line that was woken since `holdWakes`, and those that they wake in turn. */
export function releaseWakes(): void {
  try {
    while (firstWoken !== null) {
      const line = firstWoken;
      firstWoken = line.nextWoken;
      line.nextWoken = null;
      if (firstWoken === null) lastWoken = null;
      line.serve();
    }
  } finally {
    serving = false;
  }
}

/** Whether this is running inside a waiting operation, as a getter or a codec does. */
export function isServing(): boolean {
  return serving;
}
