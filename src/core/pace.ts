// Promises that are always ready run as microtasks, which keep timers and I/O waiting for ever. So
// every so often a probe goes through the event loop. If it has not come back after a time slice,
// the loop is starved, and results are held back, in order, until it does. A program that is not
// starving its loop is never delayed.
//
// The probe is a MessageChannel because fake timers leave those alone. Each probe has its own, since
// Node delivers up to a thousand messages of one port before it looks at timers again.

const enum Pace {
  /** The longest that results flow while a probe is out. */
  SliceMs = 4,
  /** The shortest time between probes. */
  RestMs = 2,
  /** Results that come closer together than this let the clock be read less often. */
  BriskMs = 0.25,
  /** The most results between two readings of the clock. */
  MaxStride = 32,
  /** Readings that count as a slice, should the clock be a frozen fake. */
  MaxReadings = 4096,
}

/** The real clock, taken before a test can replace it. */
export const now: () => number = /* @__PURE__ */ performance.now.bind(performance);

const DONE = /* @__PURE__ */ Promise.resolve();

// Fields, because a fractional module variable is allocated anew each time it is set.
const pace = { credit: 1, stride: 1, readAt: 0, probedAt: 0, readings: 0, isProbing: false };
/** The results being held back, while the loop is starved. */
let held: (() => void)[] | null = null;

function mayGoOn(): boolean {
  return --pace.credit > 0 || readClock();
}

function readClock(): boolean {
  pace.credit = 0;
  if (held !== null) return false;
  const time = now();
  pace.stride = time - pace.readAt < Pace.BriskMs ? Math.min(pace.stride * 2, Pace.MaxStride) : 1;
  pace.readAt = time;
  const limit = pace.isProbing ? Pace.SliceMs : Pace.RestMs;
  if (Math.abs(time - pace.probedAt) >= limit || ++pace.readings > Pace.MaxReadings) {
    if (pace.isProbing) {
      held = [];
      return false;
    }
    probe(time);
  }
  pace.credit = pace.stride;
  return true;
}

function probe(time: number): void {
  pace.isProbing = true;
  pace.probedAt = time;
  pace.readings = 0;
  if (typeof MessageChannel === 'undefined') {
    setTimeout(resume);
    return;
  }
  const { port1, port2 } = new MessageChannel();
  (port1 as unknown as { onmessage: () => void }).onmessage = () => {
    port1.close();
    resume();
  };
  port2.postMessage(0);
}

function resume(): void {
  const results = held;
  held = null;
  pace.isProbing = false;
  if (results !== null) for (const release of results) release();
}

/** Calls `resolve(value)`: now, or after a turn of the event loop if that is starved. */
export function settle<T>(resolve: (value: T) => void, value: T): void {
  if (mayGoOn()) resolve(value);
  else hold(resolve, value);
}

/** `Promise.resolve(value)`, paced like `settle`. */
export function resolved<T>(value: T): Promise<T> {
  return mayGoOn() ? Promise.resolve(value) : later(value);
}

/** `resolved(undefined)`, without an allocation. */
export function done(): Promise<void> {
  return mayGoOn() ? DONE : later(undefined);
}

// These two stand apart so that the functions above, having no closure, allocate no context.

function hold<T>(resolve: (value: T) => void, value: T): void {
  held?.push(() => resolve(value));
}

function later<T>(value: T): Promise<T> {
  return new Promise((resolve) => hold(resolve, value));
}
