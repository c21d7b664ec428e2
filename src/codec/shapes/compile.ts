// Code for one shape. It must write and read the same bytes as any/encode.ts and any/decode.ts, to
// which it leaves every value but numbers, booleans and short strings.

import type { Encoder } from '../any/encode.js';
import { underKey } from '../any/refusals.js';
import { Tag } from '../format.js';
import {
  AFTER_GETTER,
  delegateSource,
  generate,
  literalKey,
  quote,
  storeSource,
} from '../generate.js';
import type { Reader } from '../io/reader.js';
import { readShort, writeShort } from '../text/short-text.js';
import type { Shape } from './shape.js';

export const enum Compiled {
  /** The fast code has large frames, so from this depth on the plain code takes over. */
  Depth = 32,
  /** The values after which a shape gets a builder, which by then has paid for being compiled. */
  Builder = 2048,
  /** The uses after which it gets a writer and a reader, which take long to optimise. */
  Uses = 1 << 21,
  /** Small messages in a row that do as much. Such code saves nearly their whole cost. */
  SmallUses = 48,
}

/** The most that a small message has. */
export const enum Small {
  Objects = 3,
  Bytes = 256,
  /** Characters that would be joined. */
  Text = 24,
}

/**
 * Writes `record` if it is a plain object of the shape. Otherwise returns false, having run none of
 * its getters. `isChecked` says that it is a record of the shape, whatever its prototype.
 */
export type WriteRecord = (
  out: Encoder,
  record: object,
  depth: number,
  isChecked: boolean,
) => boolean;

/** Reads the values of a record, which are at `depth`, and returns the record. */
export type ReadFields = (input: Reader, depth: number) => object;

type ReadValue = (input: Reader, depth: number) => unknown;

export function compileWriter(shape: Shape): WriteRecord {
  const { keys } = shape;
  const last = quote(keys[keys.length - 1]);
  // `for in` lists inherited keys last. The `in` shows the engine the object's hidden class, which
  // then answers `getPrototypeOf` for free. The writer's slack has room for all that is inline.
  return generate(
    { shape, keys, underKey, writeShort },
    `function writeRecord(out, record, depth, isChecked) {
      let i = 0;
      if (isChecked === false) {
        for (const key in record) {
          switch (i++) {
            ${keys.map((key, i) => `case ${i}: if (key === ${quote(key)}) continue; break;`).join('\n')}
          }
          return false;
        }
        if (i !== ${keys.length} || !(${last} in record)) return false;
        if (Object.getPrototypeOf(record) !== Object.prototype) return false;
        if (${last} in Object.prototype && !Object.hasOwn(record, ${last})) return false;
      }
      out.beginRecord(shape, depth);
      let words = out.i32, at = out.at >> 2, value, next;
      try {
        ${keys.map(writeField).join('\n')}
      } catch (thrown) {
        throw underKey(thrown, keys, i);
      }
      out.moveTo(at << 2);
      return true;
    }`,
  );
}

function writeField(key: string, index: number): string {
  return `
    i = ${index};
    value = record[${quote(key)}];
    ${AFTER_GETTER}
    if (typeof value === 'number' && value === value) {
      if ((value << 1) >> 1 === value && (value !== 0 || 1 / value > 0)) {
        words[at++] = (value << 1) | 1;
      } else {
        words[at++] = ${Tag.Number};
        ${storeSource('f64')}
      }
    } else if (typeof value === 'boolean') {
      words[at++] = value === true ? ${Tag.True} : ${Tag.False};
    } else if (
      typeof value === 'string' &&
      value.length <= 16 &&
      (next = writeShort(words, at, value, value.length))
    ) {
      at = next;
    } else {
      ${delegateSource(`out.value(out.held(record, keys[${index}], value), depth + 1)`)}
    }`;
}

/** One literal, which gives the record its hidden class at once. */
export function compileBuilder({ keys }: Shape, readValue: ReadValue): ReadFields {
  const fields = keys.map((key) => `${literalKey(key)}: readValue(input, depth)`);
  return generate({ readValue }, `function buildRecord(input, depth) { return { ${fields} }; }`);
}

export function compileReader({ keys }: Shape, readValue: ReadValue): ReadFields {
  // A damaged record may be read past its end, but not past the view's, and `moveTo` refuses it.
  return generate(
    { readShort, readValue },
    `function readRecord(input, depth) {
      const view = input.view;
      let at = input.at, word;
      ${keys.map((_, index) => readField(`v${index}`)).join('\n')}
      input.moveTo(at);
      return { ${keys.map((key, index) => `${literalKey(key)}: v${index}`).join(', ')} };
    }`,
  );
}

function readField(name: string): string {
  return `
    let ${name};
    word = view.getInt32(at, true);
    if (word & 1) {
      ${name} = word >> 1;
      at += 4;
    } else if (word === ${Tag.Number}) {
      ${name} = view.getFloat64(at + 4, true);
      at += 12;
    } else if (word === ${Tag.True} || word === ${Tag.False}) {
      ${name} = word === ${Tag.True};
      at += 4;
    } else if (
      (word & 0xff) === ${Tag.String} &&
      (${name} = readShort(view, at + 4, word >>> 8)) !== undefined
    ) {
      at += ((word >>> 8) + 7) & ~3;
    } else {
      input.at = at;
      ${name} = readValue(input, depth);
      at = input.at;
    }`;
}
