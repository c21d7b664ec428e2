// The reading of joined text: see join.ts. An engine's slice of a string points into its parent and
// keeps all of it alive. So a block is converted in small parts, each of which serves a few strings.

import { damaged } from '../failure.js';
import type { Reader } from '../io/reader.js';
import { nodeBuffer } from '../platform.js';
import { Encoding } from './join.js';
import { decodeText } from './text.js';

const enum Length {
  /** V8 copies a slice up to this length. */
  Copied = 12,
  /** A string up to this length, such as a name, a UUID or a hash, keeps no other text alive. */
  Alone = 40,
  /** A longer one keeps at most this many times its own length, which saves most of the copies. */
  Shared = 4,
  /** The part that is converted for a short string. */
  Part = Shared * Alone,
}

/** Gives the strings of one message after another, in the order in which they were joined. */
export class SplitText {
  /** The characters of the current block that are left. Both are 0 between messages. */
  at = 0;
  end = 0;
  /** The block's characters from `partAt` to `partEnd`. */
  private part = '';
  partAt = 0;
  private partEnd = 0;
  /** Where Node converts parts from. Elsewhere, `whole` is the converted block. */
  private start = 0;
  private encoding = Encoding.Latin1;
  private whole = '';
  private readonly native = nodeBuffer()?.prototype;

  /** The next `length` characters of the message in `input`. */
  next(input: Reader, length: number): string {
    if (this.at + length > this.end) this.nextBlock(input, length);
    const { at } = this;
    const end = at + length;
    this.at = end;
    const isCopied = length <= 2 * Length.Copied;
    const most = length <= Length.Alone ? length : Length.Shared * length;
    if (end > this.partEnd || (!isCopied && this.partEnd - this.partAt > most)) {
      // A little less than the most, so that a neighbour which is a little shorter can share it.
      const size = isCopied ? Length.Part : most === length ? length : most - (length >> 1);
      const partEnd = Math.min(at + size, this.end);
      const part = this.convert(input, at, partEnd);
      if (partEnd === end) return part;
      this.part = part;
      this.partAt = at;
      this.partEnd = partEnd;
    }
    // Looking the method up on a string turns slow once it has met every kind of string.
    const { slice } = String.prototype;
    const from = at - this.partAt;
    if (length <= Length.Copied || !isCopied) return slice.call(this.part, from, from + length);
    const middle = from + Length.Copied;
    return slice.call(this.part, from, middle) + slice.call(this.part, middle, from + length);
  }

  /** Lets go of the text of the last message. */
  drop(): void {
    this.part = this.whole = '';
    this.at = this.end = this.partAt = this.partEnd = 0;
  }

  /** The block's characters from `from` to `to`, in a string that keeps no others alive. */
  private convert({ u8 }: Reader, from: number, to: number): string {
    const { native, start, encoding } = this;
    if (native === undefined || encoding === Encoding.Utf8) return copyOf(this.whole, from, to);
    if (encoding === Encoding.Latin1) return native.latin1Slice.call(u8, start + from, start + to);
    return native.ucs2Slice.call(u8, start + 2 * from, start + 2 * to);
  }

  /** Takes the last block off the end of the message. */
  private nextBlock(input: Reader, length: number): void {
    const word = input.view.getInt32(input.end - 4, true);
    const size = word >>> Encoding.Bits;
    const padded = 4 + size + (-size & 3);
    input.expect(padded);
    input.end -= padded;
    this.start = input.end;
    this.encoding = word & Encoding.Mask;
    this.at = this.partAt = this.partEnd = 0;
    if (this.native === undefined || this.encoding === Encoding.Utf8) {
      this.whole = convertWhole(input, size, this.encoding);
      this.end = this.whole.length;
    } else this.end = size >> this.encoding;
    if (length > this.end) throw damaged('a string runs past its text');
  }
}

function convertWhole({ u8, view, end: start }: Reader, size: number, encoding: Encoding): string {
  if (encoding === Encoding.Utf8) return decodeText(u8, start, start + size);
  // The sender has the `Buffer` that this thread lacks, as can be in Electron.
  const units: string[] = [];
  for (let at = start; at < start + size; at += 1 << encoding) {
    const unit = encoding === Encoding.Latin1 ? view.getUint8(at) : view.getUint16(at, true);
    units.push(String.fromCharCode(unit));
  }
  return units.join('');
}

function copyOf(text: string, from: number, to: number): string {
  // Slicing a joined string makes an engine copy its two sides into one, and let them go.
  return to - from === text.length ? text : ` ${text.slice(from, to)}`.slice(1);
}
