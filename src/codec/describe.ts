import { builtInOf } from './built-in.js';
import { assertCodec } from './custom.js';
import { codec as codecs } from './index.js';
import type { Codec, CodecDescription } from './types.js';

export type { CodecDescription };

/** `codec` as plain data that can travel in a token. The default is `codec.any`. */
export function describeCodec(codec: Codec<unknown> | undefined): CodecDescription {
  if (codec === undefined) return 'any';
  assertCodec(codec, 'The codec option');
  return builtInOf(codec)?.layout.description ?? 'custom';
}

/** The codec for a token's `description`: the `given` one if it matches, or else a rebuilt one. */
export function reviveCodec<T = unknown>(
  description: CodecDescription,
  given: Codec<T> | undefined,
): Codec<T> {
  if (given === undefined) return rebuild(description) as Codec<T>;
  const expected = print(description);
  const found = print(describeCodec(given));
  if (found === expected) return given;
  throw new TypeError(`The channel was made with ${expected}, but was given ${found} here`);
}

function rebuild(description: CodecDescription): Codec<unknown> {
  if (description === 'custom') {
    throw new TypeError(
      'The channel uses a codec of your own, which cannot travel between threads. Pass it again, ' +
        'as attach(token, { codec }) or inherited({ codecs: { name: codec } })',
    );
  }
  if (typeof description === 'string') return codecs[description];
  if ('array' in description) return codecs.array(rebuild(description.array));
  if ('optional' in description) return codecs.optional(rebuild(description.optional));
  const fields = description.struct.map(([key, field]) => [key, rebuild(field)]);
  return codecs.struct(Object.fromEntries(fields));
}

function print(description: CodecDescription): string {
  if (description === 'custom') return 'a custom codec';
  if (typeof description === 'string') return `codec.${description}`;
  if ('array' in description) return `codec.array(${print(description.array)})`;
  if ('optional' in description) return `codec.optional(${print(description.optional)})`;
  const fields = description.struct.map(
    ([key, field]) => `${JSON.stringify(key)}: ${print(field)}`,
  );
  return `codec.struct({ ${fields.join(', ')} })`;
}
