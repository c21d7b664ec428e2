import { Limit, Tag } from '../format.js';
import { encodeText } from '../text/text.js';
import type { ReadFields, WriteRecord } from './compile.js';

/** The largest shape. Stored bytes allow less: see `Limit`. */
export const enum Widest {
  Keys = 256,
  DescriptorLength = 4096,
  /** More than the text of that descriptor and its padding. */
  Bytes = 12296,
}

const scratch = /* @__PURE__ */ new Uint8Array(Widest.Bytes);

/** The keys of a record, in order. */
export class Shape {
  /** What spells it out: a record's header, which holds its hash, then its descriptor as a string. */
  readonly words: number[];
  readonly hash: number;
  /** Whether a message may spell it out. A wider one goes by its number, or else as a dictionary. */
  readonly isNarrow: boolean;
  /** How often it was written and read. */
  writes = 0;
  reads = 0;
  /** How many of the latest writes, and reads, were in small messages. */
  smallWrites = 0;
  smallReads = 0;
  /** An object that keeps the hidden class of a wide record alive. */
  blank: object | undefined = undefined;
  /** The code that it has earned. */
  write: WriteRecord | undefined = undefined;
  read: ReadFields | undefined = undefined;

  constructor(
    readonly keys: readonly string[],
    readonly descriptor: string,
  ) {
    const size = encodeText(descriptor, scratch, 0, scratch.length);
    scratch[size] = scratch[size + 1] = scratch[size + 2] = 0;
    let hash = 0x811c9dc5;
    for (let i = 0; i < size; i++) hash = Math.imul(hash ^ scratch[i], 0x01000193);
    const words = [Tag.Record | (hash & ~0xff), Tag.String | (size << 8)];
    for (let i = 0; i < size; i += 4) {
      words.push(
        scratch[i] | (scratch[i + 1] << 8) | (scratch[i + 2] << 16) | (scratch[i + 3] << 24),
      );
    }
    this.words = words;
    this.hash = hash >>> 8;
    this.isNarrow = keys.length <= Limit.Keys && descriptor.length <= Limit.DescriptorLength;
  }
}

export function descriptorOf(keys: readonly string[]): string {
  return keys.map((key) => String.fromCharCode(key.length) + key).join('');
}

/** The keys in `descriptor`, unless it is malformed. */
export function keysOf(descriptor: string): string[] | undefined {
  if (descriptor.length > Widest.DescriptorLength) return undefined;
  const keys: string[] = [];
  for (let at = 0; at < descriptor.length; ) {
    const length = descriptor.charCodeAt(at++);
    if (length > Limit.KeyLength || at + length > descriptor.length) return undefined;
    keys.push(descriptor.slice(at, at + length));
    at += length;
  }
  return keys;
}
