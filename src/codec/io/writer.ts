import { Oversize } from '../failure.js';
import { Limit, Tag } from '../format.js';
import { isLittleEndian } from '../platform.js';
import type { ShapeTable } from '../shapes/table.js';
import { JoinedText } from '../text/join.js';
import { writeShort } from '../text/short-text.js';
import { encodeText, textSize } from '../text/text.js';
import { copyBytes } from './copy.js';
import type { Memory } from './memory.js';

const enum Size {
  Initial = 4096,
  /** Spare bytes past `capacity`. Generated code writes up to this much between checks. */
  Slack = 8192,
}

/** A growable buffer that one message is encoded into, in whole words. */
export class Writer {
  view!: DataView;
  u8!: Uint8Array;
  i32!: Int32Array;
  /** Where the message starts. Every offset here, `limit` included, is from the buffer's start. */
  base = 0;
  /** Where the next byte goes. */
  at = 0;
  /** The lesser of `limit` and `capacity`. */
  end = 0;
  limit = 0;
  capacity = 0;
  /** The table of the channel that the message is for. Without one, the bytes are the stored ones. */
  table: ShapeTable | undefined = undefined;
  readonly joined = new JoinedText();
  /** The most by which the message may be larger so far than its stored form, which `limit` is for. */
  allowance = 0;

  constructor() {
    this.shrink();
  }

  /** Starts a message of at most `limit` bytes. */
  start(limit: number): void {
    this.at = 0;
    this.limit = limit < Limit.Bytes ? limit | 0 : Limit.Bytes;
    this.end = Math.min(this.limit, this.capacity);
  }

  /** Writes to `memory` from now on, until a message outgrows it. */
  aim({ view, u8, i32 }: Pick<Memory, 'view' | 'u8' | 'i32'>): void {
    this.view = view;
    this.u8 = u8;
    this.i32 = i32;
  }

  /** Starts a message of at most `limit` bytes at `base`. The bytes up to `end` are free. */
  startAt(base: number, end: number, limit: number): void {
    this.at = this.base = base;
    this.limit = (base + limit) | 0;
    this.capacity = (end - Size.Slack) | 0;
    this.end = Math.min(this.limit, this.capacity);
  }

  /** Moves what has been written to a new buffer. Generated code may be ahead of `at`. */
  reallocate(capacity: number): void {
    const written = this.u8.subarray(this.base, this.capacity + Size.Slack);
    this.allocate(capacity);
    this.u8.set(written, this.base);
  }

  /** Makes room for exactly `size` more bytes and returns their offset. Replaces the views. */
  claim(size: number): number {
    const at = this.at;
    if (at + size > this.end) this.grow(at + size);
    this.at = at + size;
    return at;
  }

  /** Keeps what was written, unchecked, up to `at`. */
  moveTo(at: number): void {
    if (at > this.end) this.grow(at);
    this.at = at;
  }

  /** Throws if `size` more bytes would pass the limit. */
  expect(size: number): void {
    const least = this.at + size - this.allowance;
    if (least > this.limit || this.at + size > Limit.Bytes) throw new Oversize(least, this.limit);
  }

  /** Makes the buffer hold a message of `size` bytes, or throws if that passes the limit. */
  grow(size: number): void {
    this.expect(size - this.at);
    this.ensure(size);
  }

  /** Drops the buffer and what it holds for a small one. */
  shrink(): void {
    this.allocate(Size.Initial);
  }

  word(word: number): void {
    // Not by `claim`: a new process runs this for every value before anything is inlined.
    const at = this.at;
    if (at + 4 > this.end) this.grow(at + 4);
    this.at = at + 4;
    if (isLittleEndian) this.i32[at >> 2] = word;
    else this.view.setInt32(at, word, true);
  }

  words(words: readonly number[]): void {
    const at = this.claim(4 * words.length);
    const { view } = this;
    for (let i = 0; i < words.length; i++) view.setInt32(at + 4 * i, words[i], true);
  }

  header(tag: Tag, count: number): void {
    this.word(tag | (Math.min(count, Limit.Count) << 8));
    if (count >= Limit.Count) this.word(count);
  }

  /** Writes `bytes` and their padding. */
  bytes(bytes: Uint8Array, length = bytes.length): void {
    const at = this.claim(length);
    copyBytes(bytes, this.u8, at);
    this.pad(length);
  }

  /** Writes the zeros that bring the last `size` bytes to a multiple of 4. */
  pad(size: number): void {
    const at = this.claim(-size & 3);
    this.view.setInt32(at, 0);
  }

  /** Writes `text` alone, and returns its size. */
  text(text: string): number {
    this.expect(text.length);
    const worst = 3 * text.length;
    if (this.at + worst > this.capacity) {
      const room = this.at + worst > Limit.Count ? textSize(text) : worst;
      if (room < worst) this.expect(room);
      this.ensure(this.at + room);
    }
    const size = encodeText(text, this.u8, this.at, this.capacity - this.at);
    this.claim(size);
    return size;
  }

  /** Writes `text` with its header and padding. */
  string(text: string): void {
    const next = isLittleEndian ? writeShort(this.i32, this.at >> 2, text, text.length) : 0;
    if (next > 0) this.moveTo(next << 2);
    else this.longString(text);
  }

  /** Returns what takes back all that is written from now on. */
  checkpoint(): () => void {
    const { at } = this;
    const undoText = this.joined.checkpoint();
    return () => {
      this.at = at;
      undoText();
    };
  }

  private longString(text: string): void {
    const at = this.claim(4);
    const size = this.text(text);
    this.view.setInt32(at, Tag.String | (Math.min(size, Limit.Count) << 8), true);
    if (size >= Limit.Count) {
      this.claim(4);
      this.u8.copyWithin(at + 8, at + 4, at + 4 + size);
      this.view.setUint32(at + 4, size, true);
    }
    this.pad(size);
  }

  private ensure(size: number): void {
    if (size <= this.capacity) return;
    const doubled = 2 * this.capacity - this.base;
    this.reallocate(Math.min(Math.max((size + 7) & ~7, doubled), Limit.Bytes));
  }

  private allocate(capacity: number): void {
    const buffer = new ArrayBuffer(capacity + Size.Slack);
    // All at once, so that no exception leaves the views on different buffers.
    this.aim({
      view: new DataView(buffer),
      u8: new Uint8Array(buffer),
      i32: new Int32Array(buffer),
    });
    this.capacity = capacity;
    this.end = Math.min(this.limit, capacity);
  }
}
