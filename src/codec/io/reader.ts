import type { Shape } from '../any/shape.js';
import { damaged } from '../failure.js';
import { Limit, Tag } from '../format.js';
import { readShort } from '../text/short-text.js';
import { decodeText } from '../text/text.js';

/** A position in one message after another. Every read is checked against the message's `end`. */
export class Reader {
  /** For `codec.any`: the offset of the outermost value. */
  root = 0;
  /** For `codec.any`: the objects that references may point to, by offset. */
  referenced: Map<number, unknown> | undefined = undefined;
  /** For `codec.any`: the shape of the latest record at each depth. */
  shapes: Shape[] | undefined = undefined;

  at = 0;
  end = 0;

  constructor(
    readonly view: DataView,
    readonly u8: Uint8Array,
  ) {}

  /** Lets go of the objects of the last value. */
  forget(): void {
    this.referenced = undefined;
    this.shapes = undefined;
  }

  /** Steps over `size` bytes and returns their offset. */
  take(size: number): number {
    const at = this.at;
    if (size > this.end - at) throw truncated();
    this.at = at + size;
    return at;
  }

  /** Accepts what was read, unchecked, up to `at`. */
  moveTo(at: number): void {
    if (at > this.end) throw truncated();
    this.at = at;
  }

  noteShape(shape: Shape, depth: number): void {
    this.shapes ??= [];
    this.shapes[depth] = shape;
  }

  /** Throws unless `size` more bytes follow. A count is checked so before it is allocated. */
  expect(size: number): void {
    if (size > this.end - this.at) throw truncated();
  }

  word(): number {
    return this.view.getInt32(this.take(4), true);
  }

  /** The count of the header that begins with `word`. */
  count(word: number): number {
    const count = word >>> 8;
    return count < Limit.Count ? count : this.word() >>> 0;
  }

  /** Steps over `size` bytes and their padding, and returns their offset. */
  takePadded(size: number): number {
    return this.take(size + (-size & 3));
  }

  /** A copy of the next `size` bytes, which are padded. */
  bytes(size: number): Uint8Array<ArrayBuffer> {
    const at = this.takePadded(size);
    return new Uint8Array(this.u8.subarray(at, at + size));
  }

  /** Reads a string with its header. */
  string(): string {
    const word = this.word();
    if ((word & 0xff) !== Tag.String) throw damaged('a string is missing');
    return this.paddedText(this.count(word));
  }

  /** Reads `size` bytes of text and their padding. */
  paddedText(size: number): string {
    const at = this.takePadded(size);
    return readShort(this.view, at, size) ?? decodeText(this.u8, at, at + size);
  }
}

function truncated(): Error {
  return damaged('it ends too soon');
}
