import { builtInOf, defineCodec, type Layout } from '../built-in.js';
import { damaged, mismatch, under } from '../failure.js';
import type { Codec, OptionalCodec } from '../types.js';
import { assertCodec, customLayout } from './custom.js';

/** How `codec` lays out a value inside another. `role` names it if it is no codec. */
export function layoutOf(codec: unknown, role: string): Layout {
  assertCodec(codec, role);
  return builtInOf(codec)?.layout ?? customLayout(codec);
}

export function array<T>(item: Codec<T>): Codec<T[]> {
  const each = layoutOf(item, 'The argument of codec.array');
  return defineCodec({
    description: { array: each.description },
    put(out, items) {
      if (!Array.isArray(items)) throw mismatch('array', items);
      const { length } = items;
      out.word(length);
      out.expect(4 * length);
      let i = 0;
      try {
        for (; i < length; i++) each.put(out, items[i]);
      } catch (thrown) {
        throw under(thrown, i);
      }
    },
    take(input) {
      const length = input.word() >>> 0;
      input.expect(4 * length);
      const items = [];
      for (let i = 0; i < length; i++) items.push(each.take(input));
      return items;
    },
  });
}

export function optional<T>(inner: Codec<T>): OptionalCodec<T> {
  const present = layoutOf(inner, 'The argument of codec.optional');
  const layout: Layout = {
    description: { optional: present.description },
    put(out, value) {
      out.word(value === undefined ? 0 : 1);
      if (value !== undefined) present.put(out, value);
    },
    take(input) {
      const flag = input.word() >>> 0;
      if (flag > 1) throw damaged('an optional value is neither present nor absent');
      return flag ? present.take(input) : undefined;
    },
  };
  return defineCodec<T | undefined, { optional: true }>(layout, { extra: { optional: true } });
}
