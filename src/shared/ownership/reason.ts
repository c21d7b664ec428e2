import { describeError } from '../../core/describe-error.js';
import type { Closure } from '../../core/handle.js';
import { reviveError } from '../../core/revive-error.js';
import { Header, ReasonState, type Side, Size } from '../layout.js';

/** The bytes to store for `reason`. A worker's exit hook has the source of this, so it stands alone. */
export function reasonBytes(reason: unknown, describe: typeof describeError): Uint8Array {
  return new TextEncoder().encode(JSON.stringify(describe(reason, { maxBytes: Size.ReasonBytes })));
}

export function encodeReason(reason: unknown): Uint8Array {
  return reasonBytes(reason, describeError);
}

/** The first reason that a handle on `side` closed with. */
export function readReason(words: Int32Array, side: Side): Closure {
  const at = Header.ReasonState + side;
  Atomics.compareExchange(words, at, ReasonState.Written, ReasonState.Heard);
  if (Atomics.load(words, at) !== ReasonState.Heard) return undefined;
  const start = 4 * (Header.Reasons + side * Size.Reason);
  const bytes = new Uint8Array(words.buffer, start, words[Header.ReasonLength + side]).slice();
  return { cause: reviveError(JSON.parse(new TextDecoder().decode(bytes))) };
}

/** That reason, if a call in any thread has failed with it. */
export function reasonHeard(words: Int32Array, side: Side): unknown {
  const isHeard = Atomics.load(words, Header.ReasonState + side) === ReasonState.Heard;
  return isHeard ? readReason(words, side)?.cause : undefined;
}
