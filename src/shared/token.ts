import { show } from '../core/options.js';
import type { Side } from './layout.js';
import { encodeReason } from './reason.js';
import { abandon, announce, recordReason, seatsHeld } from './release.js';
import type { Spec } from './spec.js';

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
export const LAYOUT = 1;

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
 * Call it once their thread has stopped. It does nothing if they are already closed.
 */
export function revoke(token: Token, reason?: unknown): void {
  const { buffer, side, ticket } = dataOf(token, 'revoke');
  const words = new Int32Array(buffer);
  let held = seatsHeld(words, side, ticket);
  if (held.length > 0 && reason !== undefined)
    recordReason(words, side, ticket, encodeReason(reason));
  // A holder that is still running may attach or clone while this goes on.
  for (; held.length > 0; held = seatsHeld(words, side, ticket)) abandon(words, held);
  // Even with nothing held: the thread may have died between closing and saying so.
  announce(words);
}
