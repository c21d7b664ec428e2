import { any } from '../../codec/any/index.js';
import {
  AbortError,
  ChannelError,
  ClosedError,
  DeadlockError,
  DecodeError,
  EncodeError,
  MessageTooLargeError,
  TimeoutError,
  WorkerDiedError,
} from '../../core/errors.js';
import type { Closure } from '../../core/handle.js';
import { Header, ReasonState, type Side, Size } from '../layout.js';

/**
 * A reason as plain data. Structured cloning would strip an error of its class, name and `code`,
 * which are what the other side goes by.
 */
type FlatReason =
  | { value: unknown }
  | {
      name: string;
      message: string;
      stack?: string | undefined;
      fields?: object;
      cause?: FlatReason;
    };

/** The first byte of a stored reason. A worker's exit hook has no codec, and writes JSON. */
export const enum ReasonFormat {
  Codec,
  Json,
}

const enum Limit {
  Causes = 8,
  /** Characters kept of a text, when the whole reason cannot be. */
  Text = 1000,
}

const CHANNEL_ERRORS = /* @__PURE__ */ byName({
  AbortError,
  ClosedError,
  DeadlockError,
  DecodeError,
  EncodeError,
  MessageTooLargeError,
  TimeoutError,
  WorkerDiedError,
});
const BUILT_IN_ERRORS = /* @__PURE__ */ byName({
  EvalError,
  RangeError,
  ReferenceError,
  SyntaxError,
  TypeError,
  URIError,
});

function byName(kinds: Record<string, { prototype: Error }>): Map<string, { prototype: Error }> {
  return new Map(Object.entries(kinds));
}

/** The bytes to store for `reason`. One that is too large or cannot be encoded is cut down to text. */
export function encodeReason(reason: unknown): Uint8Array {
  return (
    tryEncode(() => flatten(reason, Limit.Causes, whole)) ??
    tryEncode(() => flatten(reason, 1, summary)) ??
    encodeReason('unknown')
  );
}

function tryEncode(flat: () => FlatReason): Uint8Array | undefined {
  try {
    const value = flat();
    const size = any.size(value);
    if (size >= Size.ReasonBytes) return undefined;
    const bytes = new Uint8Array(1 + size);
    any.write(value, bytes.subarray(1));
    return bytes;
  } catch {
    return undefined;
  }
}

/** `reason` and that many of its `causes`, each as `describe` gives it. */
function flatten(
  reason: unknown,
  causes: number,
  describe: (reason: unknown) => FlatReason,
): FlatReason {
  const cause = reason instanceof Error && causes > 0 ? reason.cause : undefined;
  const flat = describe(reason);
  return cause === undefined ? flat : { ...flat, cause: flatten(cause, causes - 1, describe) };
}

function whole(reason: unknown): FlatReason {
  if (!(reason instanceof Error)) return { value: reason };
  const { name, message, stack, cause, ...fields } = reason as Error & { unsent?: unknown[] };
  // The values of a failed send belong to the thread that made it.
  if (reason instanceof ChannelError) fields.unsent = [];
  return { name, message, stack, fields };
}

function summary(reason: unknown): FlatReason {
  const cut = (text: unknown): string => String(text).slice(0, Limit.Text);
  if (!(reason instanceof Error)) return { value: cut(reason) };
  const { name, message, stack, code } = reason as Error & { code?: unknown };
  const fields = {
    ...(typeof code === 'string' && { code: cut(code) }),
    ...(reason instanceof ChannelError && { unsent: [] }),
  };
  return { name: cut(name), message: cut(message), stack: cut(stack), fields };
}

/** The first reason that a handle on `side` closed with. */
export function readReason(words: Int32Array, side: Side): Closure {
  if (Atomics.load(words, Header.ReasonState + side) !== ReasonState.Written) return undefined;
  const start = 4 * (Header.Reasons + side * Size.Reason);
  const stored = new Uint8Array(words.buffer, start, words[Header.ReasonLength + side]);
  const bytes = stored.slice(1);
  const isJson = stored[0] === ReasonFormat.Json;
  return { cause: revive(isJson ? JSON.parse(new TextDecoder().decode(bytes)) : any.read(bytes)) };
}

function revive(flat: FlatReason): unknown {
  if (!('name' in flat)) return flat.value;
  const { name, message, stack, fields, cause } = flat;
  const error = new Error(message, cause && { cause: revive(cause) });
  // A DOMException can be named AbortError or TimeoutError too, but has no `unsent`.
  const kinds = fields !== undefined && 'unsent' in fields ? CHANNEL_ERRORS : BUILT_IN_ERRORS;
  Object.setPrototypeOf(error, kinds.get(name)?.prototype ?? Error.prototype);
  if (error.name !== name) error.name = name;
  if (stack !== undefined) error.stack = stack;
  return Object.defineProperties(error, Object.getOwnPropertyDescriptors(fields ?? {}));
}
