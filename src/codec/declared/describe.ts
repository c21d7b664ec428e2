import { any } from '../any/index.js';
import { builtInOf } from '../built-in.js';
import { codec as codecs } from '../index.js';
import type { Codec, CodecDescription } from '../types.js';
import { assertCodec } from './custom.js';

/** `codec` as JSON data, to store or send beside its bytes. A codec of your own is only marked. */
export function describeCodec(codec: Codec<unknown> = any): CodecDescription {
  assertCodec(codec, 'The codec option');
  return builtInOf(codec)?.layout.description ?? 'custom';
}

/** The codec that `description` stands for. If it marks one of your own, that must be `given`. */
export function reviveCodec<T = unknown>(
  description: CodecDescription,
  given?: Codec<T>,
): Codec<T> {
  if (given === undefined) return rebuild(description) as Codec<T>;
  const expected = print(description);
  const found = print(describeCodec(given));
  if (found === expected) return given;
  throw new TypeError(`This was made with ${expected}, but was given ${found} here`);
}

function rebuild(description: CodecDescription): Codec<unknown> {
  if (description === 'custom') {
    throw new TypeError(
      'The channel uses a codec of your own, which cannot travel between threads. Pass it again, ' +
        'as attach(token, { codec }) or inherited({ codecs: { name: codec } })',
    );
  }
  if (typeof description !== 'object' || description === null) {
    const named = Object.hasOwn(codecs, description) ? codecs[description] : undefined;
    if (typeof named === 'object') return named;
    throw new TypeError(`${String(description)} does not describe a codec`);
  }
  if ('array' in description) return codecs.array(rebuild(description.array));
  if ('optional' in description) return codecs.optional(rebuild(description.optional));
  if (!Array.isArray(description.struct))
    throw new TypeError('This object does not describe a codec');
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
