import { setOwn } from './any/decode.js';
import {
  builtInOf,
  defineCodec,
  type Layout,
  publicMethods,
  register,
  StagedWire,
} from './built-in.js';
import { assertCodec, customLayout } from './custom.js';
import { damaged, mismatch, under } from './failure.js';
import { Scalar } from './scalar.js';
import type { Codec, Infer, OptionalCodec } from './types.js';

type OptionalKeys<F> = { [K in keyof F]: F[K] extends { optional: true } ? K : never }[keyof F];
type Flat<T> = { [K in keyof T]: T[K] } & {};

/** The values of a struct with the fields `F`. */
export type Struct<F> = Flat<
  { -readonly [K in Exclude<keyof F, OptionalKeys<F>>]: Infer<F[K]> } & {
    -readonly [K in OptionalKeys<F>]?: Infer<F[K]>;
  }
>;

interface Field extends Layout {
  readonly key: string;
  readonly isOptional: boolean;
}

function layoutOf(codec: unknown, role: string): Layout {
  assertCodec(codec, role);
  return builtInOf(codec)?.layout ?? customLayout(codec);
}

export function struct<F extends Record<string, Codec<unknown>>>(codecs: F): Codec<Struct<F>> {
  if (typeof codecs !== 'object' || codecs === null || Array.isArray(codecs)) {
    throw new TypeError('codec.struct takes an object with a codec for each field');
  }
  const fields = Object.entries(codecs).map(([key, codec]): Field => {
    const layout = layoutOf(codec, `The field ${JSON.stringify(key)} of codec.struct`);
    const { description } = layout;
    const isOptional = typeof description === 'object' && 'optional' in description;
    return { ...layout, key, isOptional };
  });
  if (fields.length === 0) throw new TypeError('codec.struct needs at least one field');
  return defineCodec({
    description: { struct: fields.map(({ key, description }) => [key, description]) },
    put(out, value) {
      if (typeof value !== 'object' || value === null) throw mismatch('struct', value);
      for (const { key, put } of fields) {
        try {
          put(out, fieldOf(value, key));
        } catch (thrown) {
          throw under(thrown, key);
        }
      }
    },
    take(input) {
      const record = {};
      for (const { key, take, isOptional } of fields) {
        const value = take(input);
        if (value !== undefined || !isOptional) setOwn(record, key, value);
      }
      return record;
    },
  });
}

/** A class's getter counts as a field. What every object inherits, such as `toString`, does not. */
function fieldOf(record: object, key: string): unknown {
  if (key in Object.prototype && !Object.hasOwn(record, key)) return undefined;
  return (record as Record<string, unknown>)[key];
}

export function array<T>(item: Codec<T>): Codec<T[]> {
  const { description, put, take } = layoutOf(item, 'The argument of codec.array');
  return defineCodec({
    description: { array: description },
    put(out, items) {
      if (!Array.isArray(items)) throw mismatch('array', items);
      const { length } = items;
      out.word(length);
      out.expect(length);
      let i = 0;
      try {
        for (; i < length; i++) put(out, items[i]);
      } catch (thrown) {
        throw under(thrown, i);
      }
    },
    take(input) {
      const length = input.word() >>> 0;
      input.expect(length);
      const items = [];
      for (let i = 0; i < length; i++) items.push(take(input));
      return items;
    },
  });
}

export function optional<T>(inner: Codec<T>): OptionalCodec<T> {
  const { description, put, take } = layoutOf(inner, 'The argument of codec.optional');
  const layout: Layout = {
    description: { optional: description },
    put(out, value) {
      const at = out.claim(1);
      out.u8[at] = value === undefined ? 0 : 1;
      if (value !== undefined) put(out, value);
    },
    take(input) {
      const present = input.u8[input.take(1)];
      if (present > 1) throw damaged('an optional value is neither present nor absent');
      return present ? take(input) : undefined;
    },
  };
  const wire = new StagedWire(layout.put, layout.take, Scalar.None);
  return register({ ...publicMethods<T | undefined>(wire), optional: true }, { layout, wire });
}
