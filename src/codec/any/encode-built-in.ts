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
  const name = typedArrayKind(view);
  const offset = name ? typedArrayParts.byteOffset.call(view) : ofDataView(view, 'byteOffset');
  const length = name ? typedArrayParts.length.call(view) : ofDataView(view, 'byteLength');
  const isBuffer = isNodeBuffer(view);
  // Most Buffers are known to be slices by their offset, which saves asking for their buffer.
  const buffer = isBuffer && offset > 0 ? undefined : bufferOf(view, name);
  if (isBuffer && (buffer === undefined || !isAllOf(buffer, length))) {
    writeSlice(out, view, length);
    return;
  }
  const kind = (VIEW_KINDS as readonly string[]).indexOf(name ?? 'DataView');
  if (kind < 0) throw uncopyable(kindOf(view));
  out.header(Tag.View, kind);
  out.word(offset);
  out.word(length);
  try {
    out.value(buffer, depth);
  } catch (thrown) {
    throw under(thrown, 'buffer');
  }
}

function bufferOf(view: ArrayBufferView, name: string | undefined): ArrayBufferLike {
  return name ? typedArrayParts.buffer.call(view) : ofDataView(view, 'buffer');
}

function ofDataView<K extends keyof DataView>(view: object, key: K): DataView[K] {
  return Reflect.get(DataView.prototype, key, view);
}

/** Whether `length` bytes are all of a plain `buffer`, which other views may then refer to. */
function isAllOf(buffer: ArrayBufferLike, length: number): boolean {
  const isPlain = Object.prototype.toString.call(buffer) === '[object ArrayBuffer]';
  return isPlain && buffer.byteLength === length;
}

/** Writes `bytes` as a `Uint8Array` with a buffer of its own. */
function writeSlice(out: Encoder, bytes: Uint8Array, length: number): void {
  out.header(Tag.View, VIEW_KINDS.indexOf('Uint8Array'));
  out.word(0);
  out.word(length);
  out.header(Tag.ArrayBuffer, length);
  out.bytes(bytes, length);
}
