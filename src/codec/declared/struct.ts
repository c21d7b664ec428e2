import { setOwn } from '../any/decode.js';
import type { Encoder } from '../any/encode.js';
import { defineCodec, type Layout, type Take } from '../built-in.js';
import { mismatch, under } from '../failure.js';
import { Limit } from '../format.js';
import {
  AFTER_GETTER,
  canGenerate,
  delegateSource,
  generate,
  literalKey,
  quote,
  Warm,
} from '../generate.js';
import type { Reader } from '../io/reader.js';
import type { Put } from '../io/staging.js';
import { readShort, writeShort } from '../text/short-text.js';
import type { Codec, Infer } from '../types.js';
import { layoutOf } from './composite.js';

type OptionalKeys<F> = { [K in keyof F]: F[K] extends { optional: true } ? K : never }[keyof F];
type Flat<T> = { [K in keyof T]: T[K] } & {};

/** The values of a struct with the fields `F`. */
export type Struct<F> = Flat<
  { -readonly [K in Exclude<keyof F, OptionalKeys<F>>]: Infer<F[K]> } & {
    -readonly [K in OptionalKeys<F>]?: Infer<F[K]>;
  }
>;

interface Field {
  readonly layout: Layout;
  readonly key: string;
  readonly isOptional: boolean;
}

export function struct<F extends Record<string, Codec<unknown>>>(codecs: F): Codec<Struct<F>> {
  if (typeof codecs !== 'object' || codecs === null || Array.isArray(codecs)) {
    throw new TypeError('codec.struct takes an object with a codec for each field');
  }
  const fields = Object.entries(codecs).map(([key, codec]): Field => {
    const layout = layoutOf(codec, `The field ${quote(key)} of codec.struct`);
    const { description } = layout;
    const isOptional = typeof description === 'object' && 'optional' in description;
    return { key, layout, isOptional };
  });
  if (fields.length === 0) throw new TypeError('codec.struct needs at least one field');
  // The writer's slack has room for only so many fields between checks.
  const isCompilable = fields.length <= 4 * Limit.Keys;
  let uses = 0;
  const layout: Layout = {
    description: { struct: fields.map(({ key, layout }) => [key, layout.description]) },
    put(out, value) {
      warm();
      putFields(fields, out, value);
    },
    take(input) {
      warm();
      return takeFields(fields, input);
    },
  };
  function warm(): void {
    if (++uses !== Warm.Uses || !isCompilable || !canGenerate()) return;
    layout.put = compilePut(fields);
    layout.take = compileTake(fields);
  }
  return defineCodec(layout);
}

function putFields(fields: Field[], out: Encoder, record: unknown): void {
  if (typeof record !== 'object' || record === null) throw mismatch('struct', record);
  for (const { key, layout } of fields) {
    try {
      layout.put(out, fieldOf(record, key));
    } catch (thrown) {
      throw under(thrown, key);
    }
  }
}

/** A class's getter counts as a field. What every object inherits, such as `toString`, does not. */
function fieldOf(record: object, key: string): unknown {
  if (key in Object.prototype && !Object.hasOwn(record, key)) return undefined;
  return (record as Record<string, unknown>)[key];
}

function takeFields(fields: Field[], input: Reader): object {
  const record = {};
  for (const { key, layout, isOptional } of fields) {
    const value = layout.take(input);
    if (value !== undefined || !isOptional) setOwn(record, key, value);
  }
  return record;
}

function compilePut(fields: Field[]): Put {
  return generate(
    { fields, fieldOf, mismatch, under, writeShort },
    `function putStruct(out, record) {
      if (typeof record !== 'object' || record === null) throw mismatch('struct', record);
      let words = out.i32, at = out.at >> 2, i, value, next;
      try {
        ${fields.map(putField).join('\n')}
      } catch (thrown) {
        throw under(thrown, fields[i].key);
      }
      out.moveTo(at << 2);
    }`,
  );
}

function putField({ key, layout: { inline } }: Field, index: number): string {
  return `
    i = ${index};
    value = ${key in Object.prototype ? `fieldOf(record, ${quote(key)})` : `record[${quote(key)}]`};
    ${AFTER_GETTER}
    ${inline ? `if (${inline.fits}) { ${inline.put} } else` : ''} {
      ${delegateSource(`fields[${index}].layout.put(out, value)`)}
    }`;
}

function compileTake(fields: Field[]): Take {
  // The literal ends at the first optional field, so that the keys keep their order.
  const optionalAt = fields.findIndex((field) => field.isOptional);
  const inLiteral = optionalAt < 0 ? fields.length : optionalAt;
  const entries = fields.map(({ key }, index) => `${literalKey(key)}: v${index}`);
  return generate(
    { fields, readShort, setOwn },
    `function takeStruct(input) {
      const view = input.view;
      let at = input.at, word;
      ${fields.map(takeField).join('\n')}
      input.moveTo(at);
      const record = { ${entries.slice(0, inLiteral).join(', ')} };
      ${fields.map(addField).slice(inLiteral).join('\n')}
      return record;
    }`,
  );
}

function takeField({ layout: { inline } }: Field, index: number): string {
  return `
    let v${index};
    ${inline ? `if (${inline.take(`v${index}`)}) at += ${inline.size}; else` : ''} {
      input.at = at; v${index} = fields[${index}].layout.take(input); at = input.at;
    }`;
}

function addField({ key, isOptional }: Field, index: number): string {
  const add =
    key in Object.prototype
      ? `setOwn(record, ${quote(key)}, v${index});`
      : `record[${quote(key)}] = v${index};`;
  return isOptional ? `if (v${index} !== undefined) ${add}` : add;
}
