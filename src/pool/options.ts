import { checkType, quote } from '../bus/check.js';
import type { CallOptions, JobOptions } from './types.js';

/** `JobOptions`, with nothing left out. */
export interface Policy {
  readonly killAfter: number;
  readonly retries: number;
}

export const DEFAULT_POLICY: Policy = { killAfter: Infinity, retries: 0 };

/** Throws unless `value` is a whole number in the range. */
export function checkCount(option: string, value: number, least: number, most = Infinity): number {
  if (value >= least && value <= most && (Number.isInteger(value) || value === Infinity)) {
    return value;
  }
  const range = most === Infinity ? `from ${least} up` : `from ${least} to ${most}`;
  throw new RangeError(`${option} must be a whole number ${range}, not ${quote(value)}`);
}

export function policyOf(options: JobOptions, defaults: Policy): Policy {
  checkType('options', options, 'object');
  const { killAfter = defaults.killAfter, retries = defaults.retries } = options;
  if (typeof killAfter !== 'number' || !(killAfter >= 0)) {
    throw new RangeError(`killAfter must be 0 or more milliseconds, not ${quote(killAfter)}`);
  }
  return { killAfter, retries: checkCount('retries', retries, 0) };
}

/** The list to transfer, if there is anything in it. */
export function transferOf(list: CallOptions['transfer']): readonly object[] | undefined {
  if (list === undefined || Array.isArray(list)) return list?.length ? list : undefined;
  throw new TypeError(`transfer must be an array, not ${quote(list)}`);
}
