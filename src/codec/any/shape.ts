import { emptySlots } from '../../core/slots.js';
import { damaged } from '../failure.js';
import { Limit, Tag } from '../format.js';
import type { Reader } from '../io/reader.js';
import { encodeText } from '../text/text.js';
import type { ReadRecord, WriteRecord } from './compile.js';

const enum Cache {
  /** How many shapes are kept by descriptor. One more empties the cache. */
  Shapes = 2048,
  Slots = 1024,
  /** More than the text of the longest descriptor and its padding. */
  ScratchBytes = 4096,
}

/** The keys of a record, in order. */
export class Shape {
  /** What a record of this shape begins with: its header, then its descriptor as a string. */
  readonly words: number[];
  /** How often it was written and read without code of its own, and that code. */
  writes = 0;
  reads = 0;
  write: WriteRecord | undefined = undefined;
  read: ReadRecord | undefined = undefined;

  constructor(
    readonly keys: readonly string[],
    readonly descriptor: string,
  ) {
    const size = encodeText(descriptor, scratch, 0, scratch.length);
    scratch.fill(0, size, size + 4);
    let hash = 0x811c9dc5;
    for (let i = 0; i < size; i++) hash = Math.imul(hash ^ scratch[i], 0x01000193);
    this.words = [Tag.Record | (hash & ~0xff), Tag.String | (size << 8)];
    for (let i = 0; i < size; i += 4) {
      this.words.push(
        scratch[i] | (scratch[i + 1] << 8) | (scratch[i + 2] << 16) | (scratch[i + 3] << 24),
      );
    }
  }
}

const scratch = /* @__PURE__ */ new Uint8Array(Cache.ScratchBytes);
const byDescriptor = /* @__PURE__ */ new Map<string, Shape>();
// In front of that map, a slot for each cheap hash of what the encoder and the decoder have at hand.
const byKeys = /* @__PURE__ */ emptySlots<Shape>(Cache.Slots);
const byHeader = /* @__PURE__ */ emptySlots<Shape>(Cache.Slots);

/** The shape with these keys, unless they are too many or too long for a record. */
export function shapeOf(keys: string[]): Shape | undefined {
  if (keys.length > Limit.Keys) return undefined;
  let hash = 0;
  for (const key of keys) {
    if (key.length > Limit.KeyLength) return undefined;
    if (key !== '') hash = (hash * 31 + key.length * 7 + key.charCodeAt(key.length - 1)) & 0xfffff;
  }
  const slot = hash & (Cache.Slots - 1);
  const known = byKeys[slot];
  if (known !== undefined && sameKeys(known.keys, keys)) return known;
  let descriptor = '';
  for (const key of keys) descriptor += String.fromCharCode(key.length) + key;
  if (descriptor.length > Limit.DescriptorLength) return undefined;
  byKeys[slot] = byDescriptor.get(descriptor) ?? remember(new Shape(keys, descriptor));
  return byKeys[slot];
}

function sameKeys(a: readonly string[], b: readonly string[]): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

/** The shape that a record with this header most likely has. Its descriptor has the last word. */
export function likelyShape(header: number): Shape | undefined {
  return byHeader[header >>> 22];
}

/** Reads the descriptor that follows a record's `header`. */
export function readShape(input: Reader, header: number): Shape {
  const likely = likelyShape(header);
  if (likely !== undefined && likely.words[0] === header && skip(input, likely)) return likely;
  const descriptor = input.string();
  const shape = byDescriptor.get(descriptor) ?? remember(new Shape(parse(descriptor), descriptor));
  if (shape.words[0] !== header) throw damaged('the keys of a record do not match their hash');
  byHeader[header >>> 22] = shape;
  return shape;
}

/** Steps over the descriptor if it is that of `shape`. */
function skip(input: Reader, { words }: Shape): boolean {
  let at = input.at;
  if (4 * (words.length - 1) > input.end - at) return false;
  for (let i = 1; i < words.length; i++, at += 4) {
    if (input.view.getInt32(at, true) !== words[i]) return false;
  }
  input.at = at;
  return true;
}

function parse(descriptor: string): string[] {
  if (descriptor.length > Limit.DescriptorLength) throw malformed();
  const keys: string[] = [];
  for (let at = 0; at < descriptor.length; ) {
    const length = descriptor.charCodeAt(at++);
    if (length > Limit.KeyLength || at + length > descriptor.length || keys.length === Limit.Keys) {
      throw malformed();
    }
    keys.push(descriptor.slice(at, at + length));
    at += length;
  }
  return keys;
}

function malformed(): Error {
  return damaged('the keys of a record are malformed');
}

function remember(shape: Shape): Shape {
  if (byDescriptor.size === Cache.Shapes) byDescriptor.clear();
  byDescriptor.set(shape.descriptor, shape);
  return shape;
}
