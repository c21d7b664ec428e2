import { AbortError, ClosedError } from '../index.js';
import { quote } from './check.js';
import { ignore } from './report.js';

/** The option that cancels each piece. */
export interface SignalOptions {
  /** Cancels it when aborted. */
  signal?: AbortSignal | undefined;
}

// Node warns of a leak from a signal's eleventh listener on, so one listener serves all.
const reactions = /* @__PURE__ */ new WeakMap<AbortSignal, Set<() => void>>();

function react(this: AbortSignal): void {
  for (const reaction of reactions.get(this) ?? []) reaction();
}

export function checkSignal(signal: AbortSignal | undefined): void {
  if (signal === undefined || typeof signal?.addEventListener === 'function') return;
  throw new TypeError(`signal must be an AbortSignal, not ${quote(signal)}`);
}

/** Runs `reaction` when `signal` is aborted, or now if it has been. Returns how to call that off. */
export function onAbort(signal: AbortSignal | undefined, reaction: () => void): () => void {
  checkSignal(signal);
  if (signal?.aborted) reaction();
  if (signal === undefined || signal.aborted) return ignore;
  const all = reactions.get(signal) ?? new Set();
  reactions.set(signal, all.add(reaction));
  signal.addEventListener('abort', react);
  return () => {
    all.delete(reaction);
    if (all.size === 0) signal.removeEventListener('abort', react);
  };
}

/**
 * `error`, then what it only passes on: the cause of each closure or abort. Any other error is news
 * of its own, whatever its cause.
 */
export function relayChain(error: unknown): unknown[] {
  const chain = [error];
  for (let each = error; isRelay(each) && !chain.includes(each.cause); each = each.cause) {
    chain.push(each.cause);
  }
  return chain;
}

function isRelay(error: unknown): error is Error {
  return (error instanceof ClosedError || isAbort(error)) && 'cause' in (error as Error);
}

function isAbort(error: unknown): boolean {
  return (error as Error | undefined)?.name === 'AbortError';
}

/** Equal for a reason and for the copy of it that comes out of a shared channel. */
export function identityOf(reason: unknown): unknown {
  return reason instanceof Error ? `${reason.name}: ${reason.message}` : reason;
}

/** Whether `error` is only how some work gave way to `signal`, and so no failure. */
export function isCancellation(error: unknown, signal: AbortSignal): boolean {
  if (!signal.aborted) return false;
  if (error === signal.reason || isAbort(error)) return true;
  // Tasks that are cancelled together close each other's channels.
  if (!(error instanceof ClosedError)) return false;
  const originOf = (each: unknown) => identityOf(relayChain(each).at(-1));
  return !('cause' in error) || originOf(error) === originOf(signal.reason);
}

const standIns = /* @__PURE__ */ new WeakSet<object>();

/** The reason for an abort that was given none. */
export function cancelled(name: string): AbortError {
  const reason = new AbortError(`${quote(name)} was cancelled`);
  standIns.add(reason);
  return reason;
}

/** Whether `reason` is what a bare `cancel()` or `abort()` leaves on a signal. */
function isStandIn(reason: unknown): boolean {
  if (reason === undefined || standIns.has(reason as object)) return true;
  return isAbort(reason) && Object.prototype.toString.call(reason) === '[object DOMException]';
}

/** What to close a channel with once `signal` is aborted: its reason, if it was given one. */
export function reasonOf(signal: AbortSignal): unknown {
  return isStandIn(signal.reason) ? undefined : signal.reason;
}

/** The reason to abort with when `name` has failed with `error`. `reasonOf` always passes it on. */
export function failed(name: string, error: unknown): unknown {
  return isStandIn(error) ? new AbortError(`${quote(name)} failed`, { cause: error }) : error;
}

/** The options of an error that `reason` caused. With no reason it has no `cause` at all. */
export function causedBy(reason: unknown): { cause: unknown } | undefined {
  return reason === undefined ? undefined : { cause: reason };
}
