// A file describes its codec as a token does. The description is stored, so it may never change.

import { type Codec, describeCodec, reviveCodec } from '../index.js';
import { JournalError } from './errors.js';

/** The name in the header of a codec that takes more than a name to describe. */
export const COMPOSED = 'composed';

/** The name of `codec` in the header. */
export function nameOf(codec: Codec<unknown>): string {
  const description = describeCodec(codec);
  return typeof description === 'string' ? description : COMPOSED;
}

/** The description of `codec`, in JSON. For a plain codec that is its name in quotes. */
export function descriptionOf(codec: Codec<unknown>): string {
  return JSON.stringify(describeCodec(codec));
}

/** The codec that the file at `path` describes: the `given` one if it matches, or else a new one. */
export function codecFor(
  description: string,
  path: string,
  given: Codec<unknown> | undefined,
): Codec<unknown> {
  const codec = given ?? rebuild(description);
  if (codec !== undefined && descriptionOf(codec) === description) return codec;
  const advice = given ? `not ${descriptionOf(given)}` : 'which must be passed as the codec option';
  const problem = `was written with the codec ${description}, ${advice}`;
  throw new JournalError('ERR_JOURNAL_CODEC', path, problem);
}

/** Gives `undefined` if any part of the codec is a user's own, or is unknown. */
function rebuild(description: string): Codec<unknown> | undefined {
  try {
    return reviveCodec(JSON.parse(description));
  } catch {
    return undefined;
  }
}
