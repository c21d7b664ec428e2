import type { Operation } from './operation.js';
import { defer } from './stack.js';
import type { Endpoint } from './types.js';

// A wake-up here does not tell a waiter to try again later: it runs the waiter's operation, and
// settles its promise, in one synchronous step. So a value is never in flight between a queue and a
// caller, a cancelled waiter holds no wake-up to pass on, and nobody can barge in between.

// The lines that were woken while another was being served, in order. Serving never nests.
let firstWoken: Line | null = null;
let lastWoken: Line | null = null;
let serving = false;
let isLate = false;

/** The operations in this thread that wait for the same thing, first come, first served. */
export class Line {
  first: Operation | null = null;
  /** At a rendezvous, the other side's line: whoever joins this one is a partner for that. */
  opposite: Line | undefined = undefined;
  isWoken = false;
  nextWoken: Line | null = null;
  private last: Operation | null = null;
  /** The observers are the end of the line, from this one on. */
  private firstObserver: Operation | null = null;

  /** In a line that is not ordered the operations do not compete, and a wake-up tries them all. */
  constructor(private readonly isOrdered = true) {}

  /** Whether a call that sends or takes is waiting. */
  get hasCall(): boolean {
    return this.first !== this.firstObserver;
  }

  /** Wake-ups must be held. If this throws, it has added nothing. */
  add(operation: Operation): void {
    const { isObserver } = operation;
    this.markWoken();
    this.opposite?.wake();
    const next = isObserver ? null : this.firstObserver;
    const previous = next === null ? this.last : next.previous;
    operation.previous = previous;
    operation.next = next;
    if (previous === null) this.first = operation;
    else previous.next = operation;
    if (next === null) this.last = operation;
    else next.previous = operation;
    if (isObserver) this.firstObserver ??= operation;
  }

  /** Wake-ups must be held. If this throws, it has removed nothing. */
  remove(operation: Operation): void {
    const { previous, next } = operation;
    if (previous === null && next !== null) this.markWoken();
    operation.previous = operation.next = null;
    if (this.firstObserver === operation) this.firstObserver = next;
    if (next === null) this.last = previous;
    else next.previous = previous;
    if (previous === null) this.first = next;
    else previous.next = next;
  }

  /** Says that the first operation may be able to go on. */
  wake(): void {
    if (this.first === null) return;
    if (serving) this.markWoken();
    else holdingWakes(markWoken, this);
  }

  /** Wake-ups must be held. */
  markWoken(): void {
    if (this.isWoken) return;
    this.isWoken = true;
    if (lastWoken === null) firstWoken = this;
    else lastWoken.nextWoken = this;
    lastWoken = this;
  }

  /** Lets the first operation try. Only `serveWoken` calls this. */
  serve(): void {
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

function markWoken(line: Line): void {
  line.markWoken();
}

/**
 * Runs `action`, and only then serves the lines that it woke. So it can wake them first and make its
 * change last. Nothing is thrown after `action` has returned.
 */
export function holdingWakes<R, A = undefined>(action: (argument: A) => R, argument?: A): R {
  if (serving) return action(argument as A);
  serving = true;
  try {
    return action(argument as A);
  } finally {
    try {
      if (firstWoken !== null) serveWoken();
    } catch {
      defer(serveLate);
    }
    serving = false;
  }
}

/** Serves the woken lines, and those that they wake in turn. One that overflows stays woken. */
export function serveWoken(): void {
  while (firstWoken !== null) {
    const line: Line = firstWoken;
    firstWoken = line.nextWoken;
    line.nextWoken = null;
    line.isWoken = false;
    if (firstWoken === null) lastWoken = null;
    try {
      line.serve();
    } catch (error) {
      if (!line.isWoken && !isLate) {
        line.isWoken = true;
        line.nextWoken = firstWoken;
        firstWoken = line;
        lastWoken ??= line;
      }
      throw error;
    }
  }
}

/** Serves on an empty stack. What is thrown there is no overflow, so it is reported, not retried. */
function serveLate(): void {
  holdingWakes(() => {
    isLate = true;
    try {
      serveWoken();
    } finally {
      isLate = false;
    }
  });
}

/** Whether this is running inside a waiting operation, as a getter or a codec does. */
export function isServing(): boolean {
  return serving;
}
