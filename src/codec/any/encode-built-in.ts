// Objects are read through their kind's own prototype. That passes by a subclass's overrides, as
// structuredClone does, and throws for an object that only claims to be of the kind.

import { Refusal, under, within } from '../failure.js';
import { Tag, VIEW_KINDS } from '../format.js';
import type { Encoder, Write } from './encode.js';
import { isError, writeError } from './encode-error.js';
import { isNodeBuffer, kindOf, typedArrayKind, typedArrayParts } from './inspect.js';
import { uncopyable } from './refusals.js';

/** What writes `object`, which says that it is of this `kind`. */
export function builtInWriter(object: object, kind: string): Write {
  switch (kind) {
    case 'Date':
      return writeDate;
    case 'Map':
      return writeMap;
    case 'Set':
      return writeSet;
    case 'RegExp':
      return writeRegExp;
    case 'ArrayBuffer':
      return writeBuffer as Write;
    case 'Boolean':
    case 'Number':
    case 'String':
    case 'BigInt':
      return (out, boxed, depth) => {
        out.word(Tag.Boxed);
        out.value((globalThis[kind].prototype.valueOf as () => unknown).call(boxed), depth);
      };
    default:
      if (isError(object, kind)) return writeError as Write;
      // Before Node 22, a port says only that it is an `EventTarget`.
      throw uncopyable(object.constructor?.name === 'MessagePort' ? 'MessagePort' : kind);
  }
}

function writeDate(out: Encoder, date: object): void {
  out.word(Tag.Date);
  out.number(Date.prototype.getTime.call(date));
}

function writeRegExp(out: Encoder, pattern: object): void {
  out.word(Tag.RegExp);
  out.string(Reflect.get(RegExp.prototype, 'source', pattern));
  out.string(new RegExp(pattern as RegExp).flags);
}

function writeMap(out: Encoder, map: object, depth: number): void {
  out.expect(8 * Reflect.get(Map.prototype, 'size', map));
  const entries = [...Map.prototype.entries.call(map)];
  out.header(Tag.Map, entries.length);
  let i = 0;
  try {
    for (; i < 2 * entries.length; i++) out.value(entries[i >> 1][i & 1], depth + 1);
  } catch (thrown) {
    throw within(thrown, `.${i & 1 ? 'values' : 'keys'}()[${i >> 1}]`);
  }
}

function writeSet(out: Encoder, set: object, depth: number): void {
  out.expect(4 * Reflect.get(Set.prototype, 'size', set));
  const items = [...Set.prototype.values.call(set)];
  out.header(Tag.Set, items.length);
  let i = 0;
  try {
    for (; i < items.length; i++) out.value(items[i], depth + 1);
  } catch (thrown) {
    throw within(thrown, `.values()[${i}]`);
  }
}

function writeBuffer(out: Encoder, buffer: ArrayBuffer): void {
  const size = Reflect.get(ArrayBuffer.prototype, 'byteLength', buffer);
  if (buffer.resizable) {
    throw new Refusal('a resizable ArrayBuffer cannot be copied. Send a slice() of it');
  }
  out.header(Tag.ArrayBuffer, size);
  // This throws for a detached buffer.
  out.bytes(new Uint8Array(buffer));
}

/** Writes a typed array or a `DataView` with the whole of its buffer, but a `Buffer` without. */
export function writeView(out: Encoder, view: ArrayBufferView, depth: number): void {
  if (isNodeBuffer(view) && isPart(view)) {
    writePart(out, view);
    return;
  }
  const name = typedArrayKind(view);
  const kind = (VIEW_KINDS as readonly string[]).indexOf(name ?? 'DataView');
  if (kind < 0) throw uncopyable(kindOf(view));
  const prototype = name ? Uint8Array.prototype : DataView.prototype;
  out.header(Tag.View, kind);
  out.word(Reflect.get(prototype, 'byteOffset', view));
  out.word(Reflect.get(prototype, name ? 'length' : 'byteLength', view));
  try {
    out.value(Reflect.get(prototype, 'buffer', view), depth);
  } catch (thrown) {
    throw under(thrown, 'buffer');
  }
}

/** Whether `bytes` are not simply all of a plain buffer, which other views may refer to. */
function isPart(bytes: Uint8Array): boolean {
  if (typedArrayParts.byteOffset.call(bytes) > 0) return true;
  const buffer = typedArrayParts.buffer.call(bytes);
  return buffer.byteLength > typedArrayParts.length.call(bytes) || kindOf(buffer) !== 'ArrayBuffer';
}

/** Writes `bytes` as a `Uint8Array` with a buffer of its own. */
function writePart(out: Encoder, bytes: Uint8Array): void {
  const length = typedArrayParts.length.call(bytes);
  out.header(Tag.View, VIEW_KINDS.indexOf('Uint8Array'));
  out.word(0);
  out.word(length);
  out.header(Tag.ArrayBuffer, length);
  out.bytes(bytes, length);
}
