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

/** Whether `error` is `origin`, or has it among its causes. */
export function stemsFrom(error: unknown, origin: unknown): boolean {
  const seen = new Set<unknown>();
  for (let each = error; each !== origin; each = each.cause) {
    if (!(each instanceof Error) || !('cause' in each) || seen.has(each)) return false;
    seen.add(each);
  }
  return true;
}

/** Whether `error` is only how some work gave way to `signal`, and so no failure. */
export function isCancellation(error: unknown, signal: AbortSignal): boolean {
  if (!signal.aborted) return false;
  if (error === signal.reason || (error as Error | undefined)?.name === 'AbortError') return true;
  // Tasks that are cancelled together close each other's channels.
  return error instanceof ClosedError && (!('cause' in error) || stemsFrom(error, signal.reason));
}

/** The reason for an abort that was given none. */
export function cancelled(name: string): AbortError {
  return new AbortError(`${quote(name)} was cancelled`);
}
