// An ordinary error keeps structuredClone's rule. Where that would refuse one, its description goes.

import { describeError } from '../../core/describe-error.js';
import { Refusal, under } from '../failure.js';
import { ERROR_KINDS, ErrorPart, Tag } from '../format.js';
import type { Encoder } from './encode.js';

/** Whether `object`, which says that it is of this `kind`, is an error of any realm. */
export function isError(object: object, kind: string): boolean {
  if (kind === 'Error' || kind === 'DOMException') return true;
  for (let each = object; each !== null; each = Object.getPrototypeOf(each)) {
    if (ownData(each, 'constructor')?.value?.name === 'Error') return true;
  }
  return false;
}

export function writeError(out: Encoder, error: Error, depth: number): void {
  if (Symbol.toStringTag in error) {
    writeDescribed(out, error);
    return;
  }
  const kind = Math.max(0, (ERROR_KINDS as readonly string[]).indexOf(`${error.name}`));
  const message = ownData(error, 'message');
  const cause = ownData(error, 'cause');
  const { stack } = error;
  const parts =
    (message ? ErrorPart.Message : 0) |
    (typeof stack === 'string' ? ErrorPart.Stack : 0) |
    (cause ? ErrorPart.Cause : 0);
  out.header(Tag.Error, (kind << ErrorPart.KindShift) | parts);
  if (message) out.string(`${message.value}`);
  if (typeof stack === 'string') out.string(stack);
  if (!cause) return;
  const undo = out.undoFrom(depth);
  try {
    out.value(cause.value, depth + 1);
  } catch (thrown) {
    // With an `options.cause` it is no refusal of ours: a getter threw, or the stack ran out.
    if (!(thrown instanceof Refusal) || thrown.options) throw under(thrown, 'cause');
    undo();
    writeDescribed(out, cause.value);
  }
}

function writeDescribed(out: Encoder, thrown: unknown): void {
  out.word(Tag.Described);
  out.string(JSON.stringify(describeError(thrown)));
}

function ownData(object: object, key: string): PropertyDescriptor | undefined {
  const property = Object.getOwnPropertyDescriptor(object, key);
  return property && 'value' in property ? property : undefined;
}
