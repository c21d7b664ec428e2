import { afterMicrotasks, afterTurn, now } from './turn.js';

// Promises that are always ready run as microtasks, which keep timers and I/O waiting for ever. So
// every so often a probe goes through the event loop. If results have flowed for a time slice and it
// has not come back, the loop is starved, and they are held back, in order, until it does.
//
// A probe also waits behind the loop's own work, such as many reads of a socket. Holding a receiver
// back then would only let its channel fill up. So a run of results that ends by itself starts the
// slice afresh.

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
  /** A run has ended once the microtasks have run out this often with no result between. */
  QuietRounds = 8,
  /** The most runs that get a slice of their own while one probe is out. */
  Runs = 64,
}

const DONE = /* @__PURE__ */ Promise.resolve();

// Fields, because a fractional module variable is allocated anew each time it is set.
const pace = { credit: 1, stride: 1, readAt: 0, startedAt: 0, readings: 0 };
let isProbing = false;
/** Whether the next result is the first of a run, and how many runs the probe has waited behind. */
let isFresh = false;
let runs = 0;
let isListening = false;
/** The results being held back, while the loop is starved: for each, `resolve`, `reject` and the value. */
let held: unknown[] | null = null;

/** Whether a result may be given now. If not, it must be given by `later`. It never throws. */
export function mayGoOn(): boolean {
  if (--pace.credit > 0) return true;
  try {
    return readClock();
  } catch {
    return held === null;
  }
}

/** Says that the event loop has just turned, which saves finding out. */
export function hasTurned(): void {
  isFresh = true;
  pace.credit = 0;
}

function readClock(): boolean {
  pace.credit = 0;
  if (held !== null) return false;
  const time = now();
  const isBrisk = time - pace.readAt < Pace.BriskMs;
  if (isFresh) startSlice(time);
  const elapsed = Math.abs(time - pace.startedAt);
  pace.readAt = time;
  pace.readings++;
  if (!isProbing) {
    if (elapsed >= Pace.RestMs || pace.readings > Pace.RestReadings) probe(time);
  } else if (elapsed >= Pace.SliceMs || pace.readings > Pace.SliceReadings) {
    held = [];
    return false;
  } else if (!isListening && runs < Pace.Runs) {
    listen(Pace.QuietRounds);
  }
  const maxStride = isProbing ? Pace.MaxStride : Pace.MaxRestStride;
  pace.credit = pace.stride = isBrisk ? Math.min(pace.stride * 2, maxStride) : 1;
  return true;
}

function startSlice(time: number): void {
  isFresh = false;
  pace.startedAt = time;
  pace.readings = 0;
}

function probe(time: number): void {
  startSlice(time);
  afterTurn(resume);
  isProbing = true;
}

/** Waits for the run to end, which it has if `rounds` pass with no result. */
function listen(rounds: number): void {
  const { credit, readings } = pace;
  afterMicrotasks(() => {
    isListening = false;
    if (!isProbing || held !== null) return;
    if (credit !== pace.credit || readings !== pace.readings) return listen(Pace.QuietRounds);
    if (rounds > 1) return listen(rounds - 1);
    runs++;
    hasTurned();
  });
  isListening = true;
}

function resume(): void {
  const results = held;
  held = null;
  isProbing = isListening = false;
  runs = pace.credit = pace.readings = 0;
  for (let i = 0; results !== null && i < results.length; i += 3) {
    (results[i] as (value: unknown) => void)(results[i + 2]);
  }
}

/** Calls `resolve(value)`: now, or after a turn of the event loop if that is starved. */
export function settle<T>(resolve: (value: T) => void, value: T): void {
  if (mayGoOn()) resolve(value);
  else held?.push(resolve, undefined, value);
}

/** `Promise.resolve(value)`, paced like `settle`. The call has taken effect, so this does not fail. */
export function resolved<T>(value: T): Promise<T> {
  try {
    if (!mayGoOn()) return later(value);
  } catch {
    // There is no stack left to hold it back with.
  }
  return Promise.resolve(value);
}

/** `Promise.reject(error)`, paced like `settle`. */
export function rejected(error: unknown): Promise<never> {
  return new Promise((_, reject) => settle(reject, error));
}

/** `resolved(undefined)`, without an allocation. */
export function done(): Promise<void> {
  try {
    if (!mayGoOn()) return later(undefined);
  } catch {
    // As in `resolved`.
  }
  return DONE;
}

/** A promise of `value` that is held back. Only for when `mayGoOn` has just said no. */
export function later<T>(value: T): Promise<T> {
  const results = held as unknown[];
  // A built-in, since an executor that overflowed the stack would reject the promise.
  const promise = new Promise<T>(results.push.bind(results));
  results[results.length] = value;
  return promise;
}
