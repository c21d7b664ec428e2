import { damaged } from '../failure.js';
import { Limit, Tag } from '../format.js';
import type { Shape } from '../shapes/shape.js';
import type { ShapeTable } from '../shapes/table.js';
import { readShort } from '../text/short-text.js';
import { SplitText } from '../text/split.js';
import { decodeText } from '../text/text.js';
import { sliceBytes } from './copy.js';

const enum Bytes {
  /** Up to here, a loop copies faster than a view can be made. */
  Loop = 64,
  Line = 64,
  /** More than this would not stay in the cache. */
  Prefetched = 1 << 17,
}

/** A position in one message after another. Every read is checked against the message's `end`. */
export class Reader {
  /** For `codec.any`: the offset of the outermost value. */
  root = 0;
  /** For `codec.any`: the objects that references may point to, by offset. */
  referenced: Map<number, unknown> | undefined = undefined;
  /** For `codec.any`: the latest shape that was spelled out at each depth. */
  shapes: Shape[] | undefined = undefined;
  /** The table of the channel that the message is in, if any. */
  table: ShapeTable | undefined = undefined;
  readonly joined = new SplitText();

  /** Keeps the optimiser from dropping the loads of `prefetch`. */
  prefetched = 0;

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

  /**
   * Looks at each cache line of a message that another core wrote. These loads wait for memory side by
   * side, where those of the decoder would wait one after another.
   */
  prefetch(): void {
    const { u8 } = this;
    const end = Math.min(this.end, this.at + Bytes.Prefetched);
    let seen = 0;
    for (let at = this.at; at < end; at += Bytes.Line) seen |= u8[at];
    this.prefetched = seen;
  }

  /** Notes an object for the references to offset `at`, if any, before its contents are read. */
  keep<T>(at: number, object: T): T {
    if (at >= 0) {
      this.referenced ??= new Map();
      this.referenced.set(at, object);
    }
    return object;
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
    // Not by `take`: a new process runs this for every value before anything is inlined.
    const at = this.at;
    if (at + 4 > this.end) throw truncated();
    this.at = at + 4;
    return this.view.getInt32(at, true);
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
    const { u8 } = this;
    if (size > Bytes.Loop) return sliceBytes(u8, at, at + size) as Uint8Array<ArrayBuffer>;
    const bytes = new Uint8Array(size);
    for (let i = 0; i < size; i++) bytes[i] = u8[at + i];
    return bytes;
  }

  /** Reads a string with its header. */
  string(): string {
    const word = this.word();
    if ((word & 0xff) === Tag.Joined && this.table !== undefined) {
      return this.joined.next(this, this.count(word));
    }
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
