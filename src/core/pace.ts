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
  /** A probe goes out this long after the last, or after this many readings of the clock. */
  RestMs = 2,
  RestReadings = 128,
  /** Results that come closer together than this let the clock be read less often. */
  BriskMs = 0.25,
  /**
   * The most results between two readings. It is low with no probe out, because what is left of it
   * then passes to whatever runs next, which may be slow.
   */
  MaxStride = 16,
  MaxRestStride = 2,
  /** Readings that count as a slice, should the clock be a frozen fake. */
  SliceReadings = 16384,
}

/** The real clock, taken before a test can replace it. */
export const now: () => number = /* @__PURE__ */ performance.now.bind(performance);

const DONE = /* @__PURE__ */ Promise.resolve();

// Fields, because a fractional module variable is allocated anew each time it is set.
const pace = { credit: 1, stride: 1, readAt: 0, probedAt: 0, readings: 0, isProbing: false };
/** The results being held back, while the loop is starved. */
let held: (() => void)[] | null = null;

/** Whether a result may be given now. If not, it must be given by `later`. */
export function mayGoOn(): boolean {
  return --pace.credit > 0 || readClock();
}

function readClock(): boolean {
  pace.credit = 0;
  if (held !== null) return false;
  const time = now();
  const isBrisk = time - pace.readAt < Pace.BriskMs;
  const elapsed = Math.abs(time - pace.probedAt);
  pace.readAt = time;
  pace.readings++;
  if (!pace.isProbing) {
    if (elapsed >= Pace.RestMs || pace.readings > Pace.RestReadings) probe(time);
  } else if (elapsed >= Pace.SliceMs || pace.readings > Pace.SliceReadings) {
    held = [];
    return false;
  }
  const maxStride = pace.isProbing ? Pace.MaxStride : Pace.MaxRestStride;
  pace.credit = pace.stride = isBrisk ? Math.min(pace.stride * 2, maxStride) : 1;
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
  const onMessage = (): void => {
    port1.close();
    resume();
  };
  // For `onmessage` Node makes an event, and loads its whole HTTP client to get the class.
  if (port1.on === undefined) Object.assign(port1, { onmessage: onMessage });
  else port1.on('message', onMessage);
  port2.postMessage(0);
}

function resume(): void {
  const results = held;
  held = null;
  pace.isProbing = false;
  pace.credit = pace.readings = 0;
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

/** `Promise.reject(error)`, paced like `settle`. */
export function rejected(error: unknown): Promise<never> {
  return new Promise((_, reject) => settle(reject, error));
}

/** `resolved(undefined)`, without an allocation. */
export function done(): Promise<void> {
  return mayGoOn() ? DONE : later(undefined);
}

// These two stand apart so that the functions above, having no closure, allocate no context.

function hold<T>(resolve: (value: T) => void, value: T): void {
  held?.push(() => resolve(value));
}

export function later<T>(value: T): Promise<T> {
  return new Promise((resolve) => hold(resolve, value));
}
