import { isStaging } from '../../codec/io/staging.js';
import { show } from '../../core/options.js';
import { defer, needStack } from '../../core/stack.js';
import { Header, Holding, SeatWord, type Side } from '../layout.js';
import type { Spec } from '../spec.js';
import { hasPulse } from './pulse.js';
import { encodeReason } from './reason.js';
import { announce, recordReason, seatsHeld } from './release.js';
import { awaitStop } from './tries.js';

declare const handleType: unique symbol;

/**
 * A shared handle on its way to another thread. It can be structured-cloned, and counts as a live
 * handle until `attach` turns it back into one, or it is revoked.
 */
export interface Token<H = unknown> {
  readonly [handleType]: H;
}

/** A handle that can move to another thread. */
export interface Shared {
  /** Gives up this handle, rejecting its pending calls, and returns a token for `attach`. */
  transfer(): Token<this>;
}

/** Changes whenever the memory layout does. Threads must run the same one. */
export const LAYOUT = 5;

/** What a token really is. */
export interface TokenData {
  readonly ringwayToken: number;
  readonly buffer: SharedArrayBuffer;
  readonly id: string;
  readonly spec: Spec;
  readonly side: Side;
  readonly index: number;
  readonly ticket: number;
  /** What the handle knew that is not in shared memory. */
  readonly memo: readonly number[];
}

/** For each token made in this thread, the tickets that end this thread. */
export const lineages = /* @__PURE__ */ new WeakMap<object, number[]>();

export function isToken(value: unknown): value is TokenData {
  return (
    typeof value === 'object' && value !== null && 'ringwayToken' in value && 'buffer' in value
  );
}

/** Checks an argument of `caller` that should be a token. */
export function dataOf(token: unknown, caller: string): TokenData {
  if (!isToken(token)) {
    throw new TypeError(
      `${caller} needs a token from a shared handle's transfer(), not ${show(token)}`,
    );
  }
  if (token.ringwayToken !== LAYOUT) {
    throw new TypeError('This token comes from a version of ringway with another memory layout');
  }
  if (Object.prototype.toString.call(token.buffer) !== '[object SharedArrayBuffer]') {
    throw new TypeError(
      'This token has lost its shared memory. Send it by postMessage or workerData',
    );
  }
  return token;
}

/**
 * Closes whatever is held through `token`: the token itself, or its handle and that handle's clones.
 * Call it once their thread has ended or been terminated. It does nothing if they are already closed.
 */
export function revoke(token: Token, reason?: unknown): void {
  const { buffer, side, ticket } = dataOf(token, 'revoke');
  const words = new Int32Array(buffer);
  needStack();
  let held = seatsHeld(words, side, ticket);
  // Under each of their tickets, since any of them may have died while writing a reason of its own.
  for (let i = 1; reason !== undefined && i < held.length; i += 2) {
    recordReason(words, side, held[i] >>> Holding.Bits, encodeReason(reason));
  }
  // The send that a getter is part of may be by one of these very handles.
  const isInGetter = isStaging();
  const running = new Set(hasPulse(words, side, ticket) ? [ticket] : []);
  // A holder that is still running may attach or clone while this goes on.
  for (let isDone = false; !isDone; ) {
    isDone = true;
    for (let i = 0; i < held.length; i += 2) {
      const [seat, state] = [held[i], held[i + 1]];
      const mayRun = isInGetter || hasPulse(words, side, state >>> Holding.Bits);
      const next = (state & ~Holding.Mask) | (mayRun ? Holding.Leaving : Holding.Abandoned);
      if (mayRun) running.add(state >>> Holding.Bits);
      if (state === next) continue;
      Atomics.compareExchange(words, seat, state, next);
      isDone = false;
    }
    if (!isDone) held = seatsHeld(words, side, ticket);
  }
  for (const each of running) {
    if (isInGetter && !hasPulse(words, side, each)) defer(() => awaitStop(words, side, each));
    else awaitStop(words, side, each);
  }
  // Even with nothing held: the thread may have died between closing and saying so.
  announce(words);
}

/** Says that `token` has gone to a worker of this thread, and so cannot outlive this thread. */
export function nest(token: TokenData): void {
  const words = new Int32Array(token.buffer);
  const held = seatsHeld(words, token.side, token.ticket);
  const lineage = lineages.get(token);
  for (let i = 0; lineage !== undefined && i < held.length; i += 2) {
    if (held[i + 1] >>> Holding.Bits === token.ticket)
      words.set(lineage, held[i] + SeatWord.Ancestors);
  }
}

/** Whether revoking `token` could ever close anything. If not, this does what is left of that. */
export function isLive({ buffer, side, ticket }: TokenData): boolean {
  const words = new Int32Array(buffer);
  const version = Atomics.load(words, Header.Version);
  // An ancestor can change sign in either direction between two scans, and a clone can slip by one.
  const isHeld = [ticket, -ticket, ticket].some((each) => seatsHeld(words, side, each).length > 0);
  if (isHeld || Atomics.load(words, Header.Version) !== version) return true;
  announce(words);
  return false;
}

export function isUnattached({ buffer, side, ticket }: TokenData): boolean {
  const [, state] = seatsHeld(new Int32Array(buffer), side, ticket);
  return state === ((ticket << Holding.Bits) | Holding.Transferred);
}

/** Whether a worker under the holder of `token` holds anything that came through it. */
export function isHeldBelow({ buffer, side, ticket }: TokenData): boolean {
  const held = seatsHeld(new Int32Array(buffer), side, ticket);
  return held.some((state, i) => i % 2 === 1 && state >>> Holding.Bits !== ticket);
}
