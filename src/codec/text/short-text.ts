// Short ASCII strings, such as names and tags, are handled a word at a time. A call into the
// platform's converters would cost several times as much.

import { emptySlots } from '../../core/slots.js';
import { Tag } from '../format.js';
import { nodeBuffer } from '../platform.js';

const enum Short {
  /** The longest string that is written here. */
  Write = 24,
  /** The longest string that is read here. */
  Read = 16,
  Slots = 1024,
  SlotWords = 4 * Slots,
  /** The top bit of each byte of a word. */
  NotAscii = 0x80808080 | 0,
}

/** The two words of the latest string of 5 to 8 characters that was written, in each slot. */
const writtenWords = /* @__PURE__ */ new Int32Array(Short.SlotWords / 2);
/** That string, once it has come twice. It saves a name 3 ns, and costs a string seen once 5 ns. */
const writtenTexts = /* @__PURE__ */ Array.from({ length: Short.Slots }, () => '');

/**
 * Writes `text` with its header and padding at `words[start]`, if it is short and ASCII, and returns
 * the index after it. Otherwise returns 0. The caller has room for the longest.
 */
export function writeShort(words: Int32Array, start: number, text: string, length: number): number {
  if (length <= 4 || length > 8) return writeUnits(words, start, text, length);
  // Looking the method up on `text` turns slow once it has met every kind of string.
  const { charCodeAt } = String.prototype;
  const ends = 31 * charCodeAt.call(text, 0) + charCodeAt.call(text, length - 1);
  const slot = (ends + 128 * length) & (Short.Slots - 1);
  if (writtenTexts[slot] !== text) return writeNew(words, start, text, length, slot);
  words[start] = Tag.String | (length << 8);
  words[start + 1] = writtenWords[2 * slot];
  words[start + 2] = writtenWords[2 * slot + 1];
  return start + 3;
}

function writeNew(
  words: Int32Array,
  start: number,
  text: string,
  length: number,
  slot: number,
): number {
  const next = writeUnits(words, start, text, length);
  if (next === 0) return 0;
  const low = words[start + 1];
  const high = words[start + 2];
  const isRepeat = writtenWords[2 * slot] === low && writtenWords[2 * slot + 1] === high;
  // In other engines, keeping a short string can keep the long one that it was cut from.
  writtenTexts[slot] = isRepeat && nodeBuffer() !== null ? text : '';
  writtenWords[2 * slot] = low;
  writtenWords[2 * slot + 1] = high;
  return next;
}

function writeUnits(words: Int32Array, start: number, text: string, length: number): number {
  if (length > Short.Write) return 0;
  const { charCodeAt } = String.prototype;
  words[start] = Tag.String | (length << 8);
  let at = start + 1;
  let all = 0;
  let i = 0;
  for (; i + 4 <= length; i += 4) {
    const a = charCodeAt.call(text, i);
    const b = charCodeAt.call(text, i + 1);
    const c = charCodeAt.call(text, i + 2);
    const d = charCodeAt.call(text, i + 3);
    all |= a | b | c | d;
    words[at++] = a | (b << 8) | (c << 16) | (d << 24);
  }
  if (i < length) {
    let word = 0;
    for (let last = length - 1; last >= i; last--) {
      const unit = charCodeAt.call(text, last);
      all |= unit;
      word = (word << 8) | unit;
    }
    words[at++] = word;
  }
  return all < 0x80 ? at : 0;
}

/** The two words and the size of the latest string of up to 8 bytes in each slot. */
const recentWords = /* @__PURE__ */ new Int32Array(Short.SlotWords);
/** That string, once it has come twice. Reusing it saves making it, and hashing it as a key. */
const recentTexts = /* @__PURE__ */ emptySlots<string>(Short.Slots);

/** Reads the padded text of `size` bytes at `at`, if it is short and ASCII. */
export function readShort(view: DataView, at: number, size: number): string | undefined {
  if (size > 8) return size > Short.Read ? undefined : readHalves(view, at, size);
  const low = size > 0 ? view.getInt32(at, true) : 0;
  const high = size > 4 ? view.getInt32(at + 4, true) : 0;
  const slot = Math.imul(low ^ Math.imul(high, 0x85ebca6b), 0x9e3779b1) >>> 22;
  const words = recentWords;
  if (words[4 * slot] !== low || words[4 * slot + 1] !== high || words[4 * slot + 2] !== size) {
    return readNew(slot, low, high, size);
  }
  recentTexts[slot] ??= spell(low, high, size);
  return recentTexts[slot];
}

function readNew(slot: number, low: number, high: number, size: number): string | undefined {
  if ((low | high) & Short.NotAscii) return undefined;
  recentWords[4 * slot] = low;
  recentWords[4 * slot + 1] = high;
  recentWords[4 * slot + 2] = size;
  recentTexts[slot] = undefined;
  return spell(low, high, size);
}

function readHalves(view: DataView, at: number, size: number): string | undefined {
  const first = readShort(view, at, 8);
  const second = readShort(view, at + 8, size - 8);
  return first === undefined || second === undefined ? undefined : first + second;
}

/** A call with a fixed number of arguments is the fastest way to make a short string. */
function spell(low: number, high: number, size: number): string {
  const a = low & 0xff;
  const b = (low >> 8) & 0xff;
  const c = (low >> 16) & 0xff;
  const d = low >> 24;
  const e = high & 0xff;
  const f = (high >> 8) & 0xff;
  const g = (high >> 16) & 0xff;
  if (size === 8) return String.fromCharCode(a, b, c, d, e, f, g, high >> 24);
  if (size === 7) return String.fromCharCode(a, b, c, d, e, f, g);
  if (size === 6) return String.fromCharCode(a, b, c, d, e, f);
  if (size === 5) return String.fromCharCode(a, b, c, d, e);
  if (size === 4) return String.fromCharCode(a, b, c, d);
  if (size === 3) return String.fromCharCode(a, b, c);
  if (size === 2) return String.fromCharCode(a, b);
  return size === 1 ? String.fromCharCode(a) : '';
}
