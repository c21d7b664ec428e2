// Text is WTF-8: UTF-8 in which a lone surrogate takes the three bytes of its code point.
// The platform's converters replace those, so they do only the text that has none.

import { damaged } from '../failure.js';
import { nodeBuffer } from '../platform.js';

interface Converter {
  encode(this: Uint8Array, text: string, start: number, room: number): number;
  decode(this: Uint8Array, start: number, end: number): string;
}

const enum Length {
  /** Up to here, a loop is done before a call into the platform has begun. */
  Loop = 24,
  /** How many code units go into one call as arguments. */
  Chunk = 4096,
}

let converter: Converter | undefined;

/** Node's own methods take offsets and shared memory, which saves a view and a copy. */
function findConverter(): Converter {
  const native = nodeBuffer()?.prototype;
  converter = native ? { encode: native.utf8Write, decode: native.utf8Slice } : webConverter();
  return converter;
}

function webConverter(): Converter {
  const encoder = new TextEncoder();
  const decoder = new TextDecoder('utf-8', { ignoreBOM: true });
  return {
    encode(text, start, room) {
      return encoder.encodeInto(text, this.subarray(start, start + room)).written;
    },
    decode(start, end) {
      // A copy, because browsers refuse to decode shared memory.
      return decoder.decode(new Uint8Array(this.subarray(start, end)));
    },
  };
}

/** How many bytes `text` takes. */
export function textSize(text: string): number {
  let size = 0;
  for (let i = 0; i < text.length; i++) {
    const point = text.codePointAt(i) as number;
    size += point < 0x80 ? 1 : point < 0x800 ? 2 : point < 0x10000 ? 3 : 4;
    if (point > 0xffff) i++;
  }
  return size;
}

/** Writes `text` to unshared `bytes`, which have `room` for all of it, and returns its size. */
export function encodeText(text: string, bytes: Uint8Array, start: number, room: number): number {
  if (text.length <= Length.Loop) return encodeByLoop(text, bytes, start);
  const size = (converter ?? findConverter()).encode.call(bytes, text, start, room);
  return size === text.length || isWellFormed(text) ? size : encodeByLoop(text, bytes, start);
}

function isWellFormed(text: string): boolean {
  return text.isWellFormed ? text.isWellFormed() : !/\p{Surrogate}/u.test(text);
}

function encodeByLoop(text: string, bytes: Uint8Array, start: number): number {
  let at = start;
  for (let i = 0; i < text.length; i++) {
    const unit = text.charCodeAt(i);
    if (unit < 0x80) {
      bytes[at++] = unit;
      continue;
    }
    const point = text.codePointAt(i) as number;
    const trailing = point < 0x800 ? 1 : point < 0x10000 ? 2 : 3;
    if (trailing === 3) i++;
    bytes[at++] = (0xff80 >> trailing) | (point >> (6 * trailing));
    for (let shift = 6 * trailing - 6; shift >= 0; shift -= 6) {
      bytes[at++] = 0x80 | ((point >> shift) & 0x3f);
    }
  }
  return at - start;
}

/** On a string that the engine stores as Latin-1, this answers without looking. */
const REPLACEMENT = /\ufffd/;

/** Reads the text from `start` to `end`. Throws on bytes that are not text. */
export function decodeText(bytes: Uint8Array, start: number, end: number): string {
  const text = (converter ?? findConverter()).decode.call(bytes, start, end);
  return REPLACEMENT.test(text) ? decodeByLoop(bytes, start, end) : text;
}

function decodeByLoop(bytes: Uint8Array, start: number, end: number): string {
  let text = '';
  const points: number[] = [];
  for (let at = start; at < end; ) {
    let point = bytes[at++];
    if (point >= 0x80) {
      const trailing = Math.clz32(~point << 24) - 1;
      if (trailing < 1 || trailing > 3 || at + trailing > end) throw notText();
      point &= 0x3f >> trailing;
      for (const stop = at + trailing; at < stop; at++) {
        if ((bytes[at] & 0xc0) !== 0x80) throw notText();
        point = (point << 6) | (bytes[at] & 0x3f);
      }
      const least = trailing === 1 ? 0x80 : trailing === 2 ? 0x800 : 0x10000;
      if (point < least || point > 0x10ffff) throw notText();
    }
    if (points.push(point) === Length.Chunk) text += String.fromCodePoint(...points.splice(0));
  }
  return text + String.fromCodePoint(...points);
}

function notText(): Error {
  return damaged('a string is not valid UTF-8');
}
