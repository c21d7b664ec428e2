import { DecodeError, EncodeError, MessageTooLargeError } from '../core/errors.js';

/**
 * Thrown inside an encoder. It collects its path on the way out, so that a send which succeeds
 * keeps none, and it cannot be confused with a channel's error that a getter lets through.
 */
export class Refusal {
  path = '';

  constructor(
    readonly problem: string,
    readonly options?: ErrorOptions,
  ) {}
}

/** Thrown inside an encoder when the message reaches `size` bytes, which is over `limit`. */
export class Oversize {
  constructor(
    readonly size: number,
    readonly limit: number,
  ) {}
}

/** What to rethrow for something thrown one `step`, such as `.id`, further into the value. */
export function within(thrown: unknown, step: string): Refusal | Oversize {
  if (thrown instanceof Oversize) return thrown;
  const refusal =
    thrown instanceof Refusal ? thrown : new Refusal(messageOf(thrown), { cause: thrown });
  refusal.path = step + refusal.path;
  return refusal;
}

/** Like `within`, for a property or an index. */
export function under(thrown: unknown, key: string | number): Refusal | Oversize {
  if (/^(0|[1-9]\d*)$/.test(`${key}`)) return within(thrown, `[${key}]`);
  const isName = /^[A-Za-z_$][\w$]*$/.test(`${key}`);
  return within(thrown, isName ? `.${key}` : `[${JSON.stringify(key)}]`);
}

/** The public error for anything thrown while encoding. */
export function encodeError(thrown: unknown): EncodeError | MessageTooLargeError {
  const failure = within(thrown, 'value');
  if (failure instanceof Oversize) {
    return new MessageTooLargeError(failure.size, failure.limit, undefined, true);
  }
  return new EncodeError(failure.problem, failure.path, failure.options);
}

/** The public error for anything thrown while decoding. */
export function decodeError(cause: unknown): DecodeError {
  if (cause instanceof DecodeError) return cause;
  return new DecodeError(`Cannot read a message: ${messageOf(cause)}`, { cause });
}

/** The error for bytes that no encoder wrote. */
export function damaged(problem: string): DecodeError {
  return new DecodeError(`Cannot read a message: ${problem}`);
}

/** The refusal of a `value` that has the wrong type for `codec[name]`. */
export function mismatch(name: string, value: unknown): Refusal {
  return new Refusal(`codec.${name} cannot hold ${describeValue(value)}`);
}

/** Names a value in an error message, without running any of its code. */
export function describeValue(value: unknown): string {
  const type = value === null ? 'null' : typeof value;
  return type === 'number' || type === 'bigint' ? `the ${type} ${value}` : type;
}

function messageOf(thrown: unknown): string {
  try {
    return String(thrown instanceof Error ? thrown.message : thrown);
  } catch {
    return 'something unprintable was thrown';
  }
}
