// In a ring, a message's strings are joined and converted in bulk, since each call into the platform
// costs as much as a hundred characters. A value holds only its string's length. The text follows the
// values in blocks, and the first block is last, so that a reader finds it from the message's end:
//
//     | values ... | second block, padding | word | first block, padding | word |
//
// The word is a block's size in bytes, shifted left by 2, and its `Encoding`. No string spans blocks.

import type { Writer } from '../io/writer.js';
import { nodeBuffer } from '../platform.js';

export const enum Encoding {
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
