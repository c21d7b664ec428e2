import { AbortError } from './errors.js';
import type { Overflow, WaitOptions } from './types.js';

/** Shows a bad argument in an error message. */
export function show(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value === 'function') return 'a function';
  if (typeof value === 'bigint') return `${value}n`;
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}

/** Returns `value` if it is a whole number from `min` to `max`, and throws otherwise. */
export function checkInteger(name: string, value: number, min: number, max: number): number {
  if (Number.isInteger(value) && value >= min && value <= max) return value + 0;
  throw new RangeError(`${name} must be a whole number from ${min} to ${max}, not ${show(value)}`);
}

/** Throws unless `options` is an object or absent. */
export function checkOptions(options: unknown): void {
  if (options === undefined || (typeof options === 'object' && options !== null)) return;
  throw new TypeError(`options must be an object, not ${show(options)}`);
}

const CHANNEL_OPTIONS = ['overflow', 'codec', 'maxMessageBytes', 'bytes', 'handles', 'wait'];

/** Checks a constructor's `options`. Returns their policy: one of `allowed`, the first by default. */
export function checkOverflow(
  options: { overflow?: Overflow | undefined } | undefined,
  allowed: readonly Overflow[],
): Overflow {
  checkOptions(options);
  const stray = Object.keys(options ?? {}).find((name) => !CHANNEL_OPTIONS.includes(name));
  if (stray !== undefined) {
    throw new TypeError(
      `${show(stray)} is not one of a channel's options: ${CHANNEL_OPTIONS.join(', ')}`,
    );
  }
  return checkChoice('overflow', options?.overflow, allowed);
}

/** Returns `value` if it is one of `allowed`, and the first of those if it is absent. */
export function checkChoice<T>(name: string, value: T | undefined, allowed: readonly T[]): T {
  const choice = value ?? allowed[0];
  if (allowed.includes(choice)) return choice;
  const choices = allowed.map(show).join(' or ');
  throw new RangeError(`${name} must be ${choices} on this channel, not ${show(choice)}`);
}

/** Throws unless `ms` is a duration. `Infinity` is one. */
export function checkDuration(name: string, ms: number): void {
  if (typeof ms === 'number' && ms >= 0) return;
  throw new RangeError(`${name} must be 0 or more milliseconds, not ${show(ms)}`);
}

/** Throws if `options` are bad, or their signal is already aborted. */
export function checkWait(options: WaitOptions): void {
  checkOptions(options);
  const { signal, timeout } = options;
  if (timeout !== undefined) checkDuration('timeout', timeout);
  if (signal === undefined) {
    if ('aborted' in options) throw new TypeError('A signal is passed as { signal }');
    return;
  }
  if (typeof signal?.aborted !== 'boolean') {
    throw new TypeError(`signal must be an AbortSignal, not ${show(signal)}`);
  }
  if (signal.aborted) throw abortError(signal);
}

/** `checkWait`, for a blocking call. */
export function checkBlock(options: WaitOptions): void {
  checkWait(options);
  if (options.signal !== undefined)
    throw new TypeError('A blocked thread cannot see a signal. Use timeout');
}

export function abortError(signal: AbortSignal): AbortError {
  return new AbortError('The call was aborted', { cause: signal.reason });
}
