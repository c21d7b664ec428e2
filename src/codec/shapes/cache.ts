// The shapes that this thread has met, on any channel. A shape works on after it has left the cache,
// and the same keys may then have a second one, so only descriptors tell shapes apart.

import { emptySlots } from '../../core/slots.js';
import { damaged } from '../failure.js';
import type { Reader } from '../io/reader.js';
import { forgetLists } from './key-lists.js';
import { descriptorOf, keysOf, Shape, Widest } from './shape.js';

const enum Cache {
  /** The cache is emptied past this: the length of each descriptor, and `Overhead` for each. */
  Weight = 1 << 20,
  Overhead = 256,
  Slots = 4096,
}

const byDescriptor = /* @__PURE__ */ new Map<string, Shape>();
let weight = 0;
/** In front of that map, a slot for the hash in a record's header. */
const byHeader = /* @__PURE__ */ emptySlots<Shape>(Cache.Slots);

/** The shape with these keys, which are not too many or too long for one. */
export function shapeOf(keys: string[]): Shape {
  const descriptor = descriptorOf(keys);
  return byDescriptor.get(descriptor) ?? remember(new Shape(keys, descriptor));
}

/** Reads the descriptor that follows a record's `header`. */
export function readShape(input: Reader, header: number): Shape {
  const slot = (header >>> 8) & (Cache.Slots - 1);
  const likely = byHeader[slot];
  if (likely !== undefined && likely.words[0] === header && skip(input, likely)) return likely;
  const descriptor = input.string();
  const shape = byDescriptor.get(descriptor) ?? remember(parse(descriptor));
  if (shape.words[0] !== header) throw damaged('the keys of a record do not match their hash');
  byHeader[slot] = shape;
  return shape;
}

/** Steps over the descriptor if it is that of `shape`. */
function skip(input: Reader, { words }: Shape): boolean {
  const { view } = input;
  let at = input.at;
  if (4 * (words.length - 1) > input.end - at) return false;
  for (let i = 1; i < words.length; i++, at += 4) {
    if (view.getInt32(at, true) !== words[i]) return false;
  }
  input.at = at;
  return true;
}

function parse(descriptor: string): Shape {
  const keys = keysOf(descriptor);
  if (keys === undefined || keys.length > Widest.Keys) {
    throw damaged('the keys of a record are malformed');
  }
  return new Shape(keys, descriptor);
}

function remember(shape: Shape): Shape {
  if (weight > Cache.Weight) {
    forgetLists();
    byHeader.fill(undefined);
    byDescriptor.clear();
    weight = 0;
  }
  weight += shape.descriptor.length + Cache.Overhead;
  byDescriptor.set(shape.descriptor, shape);
  return shape;
}
