// In a ring, a message's strings are joined and converted in bulk, since each call into the platform
// costs as much as a hundred characters. A value holds only its string's length. The text follows the
// values in blocks, and the first block is last, so that a reader finds it from the message's end:
//
//     | values ... | second block, padding | word | first block, padding | word |
//
// The word is a block's size in bytes, shifted left by 2, and its `Encoding`. No string spans blocks.

import type { Reader } from '../io/reader.js';
import type { Writer } from '../io/writer.js';
import { nodeBuffer } from '../platform.js';
import { decodeText } from './text.js';

const enum Encoding {
  Latin1,
  Utf16,
  /** Where Node's converters are missing. */
  Utf8,
  Bits = 2,
  Mask = 3,
}

/** On a string that the engine stores as Latin-1, this answers without looking. */
const BEYOND_LATIN1 = /[^\0-\xff]/;

export const enum Block {
  /** A block ends after this many characters, so that one beyond Latin-1 widens only so many. */
  Length = 8192,
  /** A string of this length is a block of its own, which its reader need not copy again. */
  Alone = 512,
}

/** The text that is waiting to follow a message's values. */
export class JoinedText {
  /** The open block. A string that is shorter than `room` and `Block.Alone` may be added to it. */
  open = '';
  /** 0 while strings are not being joined. */
  room = 0;
  private full: string[] | undefined = undefined;
  private fullLength = 0;

  get length(): number {
    return this.room === 0 ? 0 : this.fullLength + Block.Length - this.room;
  }

  /** Whether it is as `reset(isOn)` leaves it. */
  isClear(isOn: boolean): boolean {
    return this.room === (isOn ? Block.Length : 0) && this.fullLength === 0;
  }

  /** Lets go of the text, and says whether the next strings are to be joined. */
  reset(isOn: boolean): void {
    this.open = '';
    this.room = isOn ? Block.Length : 0;
    this.full = undefined;
    this.fullLength = 0;
  }

  /** Ends the open block, and makes `text` the next one. */
  addAlone(text: string, length: number): void {
    this.fullLength = this.length + length;
    this.full ??= [];
    if (this.room < Block.Length) this.full.push(this.open);
    this.full.push(text);
    this.open = '';
    this.room = Block.Length;
  }

  writeTo(out: Writer): void {
    const { full } = this;
    if (this.room < Block.Length) writeBlock(out, this.open);
    while (full !== undefined && full.length > 0) writeBlock(out, full.pop() as string);
    this.reset(true);
  }

  /** Returns what takes back all that is added from now on. */
  checkpoint(): () => void {
    const before = { ...this };
    const count = this.full?.length ?? 0;
    return () => {
      Object.assign(this, before);
      this.full?.splice(count);
    };
  }
}

function writeBlock(out: Writer, text: string): void {
  const native = nodeBuffer()?.prototype;
  let encoding = Encoding.Utf8;
  let size: number;
  if (native === undefined) {
    size = out.text(text);
  } else {
    encoding = BEYOND_LATIN1.test(text) ? Encoding.Utf16 : Encoding.Latin1;
    size = text.length << encoding;
    const at = out.claim(size);
    if (encoding === Encoding.Latin1) native.latin1Write.call(out.u8, text, at, size);
    else native.ucs2Write.call(out.u8, text, at, size);
  }
  out.pad(size);
  out.word((size << Encoding.Bits) | encoding);
}

/** Takes the last block off the end of the message. */
export function readBlock(input: Reader): string {
  input.expect(4);
  const word = input.view.getInt32(input.end - 4, true);
  const size = word >>> Encoding.Bits;
  const whole = 4 + size + (-size & 3);
  input.expect(whole);
  input.end -= whole;
  const { u8, end: start } = input;
  const encoding = word & Encoding.Mask;
  if (encoding === Encoding.Utf8) return decodeText(u8, start, start + size);
  const native = nodeBuffer()?.prototype;
  if (native === undefined) return readUnits(input.view, start, size, encoding);
  if (encoding === Encoding.Latin1) return native.latin1Slice.call(u8, start, start + size);
  return native.ucs2Slice.call(u8, start, start + size);
}

/** For a receiver that lacks the `Buffer` which its sender has, as a worker in Electron may. */
function readUnits(view: DataView, start: number, size: number, encoding: Encoding): string {
  const units: string[] = [];
  for (let at = start; at < start + size; at += 1 << encoding) {
    const unit = encoding === Encoding.Latin1 ? view.getUint8(at) : view.getUint16(at, true);
    units.push(String.fromCharCode(unit));
  }
  return units.join('');
}

const enum Slice {
  /** V8 copies a slice up to this length. A longer one points into its parent, and keeps it alive. */
  Copied = 12,
}

/** The `length` characters of `block` from `start` on, in a string that does not keep the rest. */
export function cut(block: string, start: number, length: number, blockLength: number): string {
  const end = start + length;
  // Looking a method up on a string turns slow once it has met every kind of string.
  const { slice, charCodeAt } = String.prototype;
  if (length <= Slice.Copied || length === blockLength) return slice.call(block, start, end);
  const isShort = length <= 2 * Slice.Copied;
  const middle = isShort ? start + Slice.Copied : end - 1;
  const text = slice.call(block, start, middle) + slice.call(block, middle, end);
  // Looking into a joined string makes the engine copy its parts into one, and let them go.
  if (!isShort) looked[0] = charCodeAt.call(text, 0);
  return text;
}

/** Keeps the optimiser from dropping that look. */
const looked = /* @__PURE__ */ new Uint16Array(1);
