// Code for one shape. It must write and read the same bytes as encode.ts and decode.ts, to which it
// leaves every value but numbers, booleans and short strings.

import { under } from '../failure.js';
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
import type { Encoder } from './encode.js';
import type { Shape } from './shape.js';

export const enum Compiled {
  /** Compiled code has large frames, so from this depth on the plain code takes over. */
  Depth = 32,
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

/** Reads the record at `input.at`, if it has the shape. A `Repeat` is taken to have it. */
export type ReadRecord = (input: Reader, depth: number) => object | undefined;

/** The constants that spell `words`, two words to a double where a double keeps every bit. */
function constants(words: number[]): { type: string; offset: number; value: number }[] {
  const pair = new DataView(new ArrayBuffer(8));
  const list = [];
  for (let i = 0; i < words.length; i++) {
    pair.setInt32(0, words[i], true);
    pair.setInt32(4, words[i + 1] ?? 0, true);
    const value = pair.getFloat64(0, true);
    if (i + 1 < words.length && Math.abs(value) > 1e-300) {
      list.push({ type: 'Float64', offset: 4 * i++, value });
    } else list.push({ type: 'Int32', offset: 4 * i, value: words[i] });
  }
  return list;
}

export function compileWriter(shape: Shape): WriteRecord {
  const { keys, words } = shape;
  const last = quote(keys[keys.length - 1]);
  // `for in` lists inherited keys last. The `in` shows the engine the object's hidden class, which
  // then answers `getPrototypeOf` for free. The writer's slack has room for all that is inline.
  return generate(
    { shape, keys, under, writeShort },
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
      let words = out.i32, at = out.at >> 2, value, next;
      if (depth > 0 && out.repeats(shape, depth)) {
        words[at++] = ${Tag.Repeat};
      } else {
        ${words.map((word) => `words[at++] = ${word};`).join(' ')}
      }
      try {
        ${keys.map(writeField).join('\n')}
      } catch (thrown) {
        throw under(thrown, keys[i]);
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
    } else if (typeof value === 'string' && (next = writeShort(words, at, value, value.length))) {
      at = next;
    } else {
      ${delegateSource(`out.value(out.held(record, keys[${index}], value), depth + 1)`)}
    }`;
}

export function compileReader(
  shape: Shape,
  readValue: (input: Reader, depth: number) => unknown,
): ReadRecord {
  const { keys, words } = shape;
  const matches = constants(words).map(
    ({ type, offset, value }) => `view.get${type}(at + ${offset}, true) === ${value}`,
  );
  // A damaged record may be read past its end, but not past the view's, and `moveTo` refuses it.
  return generate(
    { shape, readShort, readValue },
    `function readRecord(input, depth) {
      const view = input.view;
      let at = input.at, word;
      if (at + ${4 * words.length} <= input.end && ${matches.join(' && ')}) {
        at += ${4 * words.length};
        if (depth > 0) input.noteShape(shape, depth);
      } else if (view.getInt32(at, true) === ${Tag.Repeat}) at += 4;
      else return undefined;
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
      ${name} = readValue(input, depth + 1);
      at = input.at;
    }`;
}
