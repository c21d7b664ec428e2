// Objects are read through their kind's own prototype. That passes by a subclass's overrides, as
// structuredClone does, and throws for an object that only claims to be of the kind.

import { Refusal, under, within } from '../failure.js';
import { ERROR_KINDS, ErrorPart, Tag, VIEW_KINDS } from '../format.js';
import type { Encoder, Write } from './encode.js';
import { kindOf, typedArrayKind, uncopyable } from './inspect.js';

/** What writes an object that says it is of this `kind`. */
export function builtInWriter(kind: string): Write {
  switch (kind) {
    case 'Date':
      return writeDate;
    case 'Map':
      return writeMap;
    case 'Set':
      return writeSet;
    case 'RegExp':
      return writeRegExp;
    case 'Error':
      return writeError as Write;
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
      throw uncopyable(kind);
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

function writeError(out: Encoder, error: Error, depth: number): void {
  if (Symbol.toStringTag in error) throw uncopyable('Error with a Symbol.toStringTag');
  const kind = Math.max(0, (ERROR_KINDS as readonly string[]).indexOf(`${error.name}`));
  const message = ownData(error, 'message');
  const cause = ownData(error, 'cause');
  const { stack } = error;
  const parts =
    (message ? ErrorPart.Message : 0) |
    (typeof stack === 'string' ? ErrorPart.Stack : 0) |
    (cause ? ErrorPart.Cause : 0);
  out.header(Tag.Error, (kind << ErrorPart.KindShift) | parts);
  if (message) out.string(`${message.value}`);
  if (typeof stack === 'string') out.string(stack);
  try {
    if (cause) out.value(cause.value, depth + 1);
  } catch (thrown) {
    throw under(thrown, 'cause');
  }
}

function ownData(object: object, key: string): PropertyDescriptor | undefined {
  const property = Object.getOwnPropertyDescriptor(object, key);
  return property && 'value' in property ? property : undefined;
}

function writeBuffer(out: Encoder, buffer: ArrayBuffer): void {
  const size = Reflect.get(ArrayBuffer.prototype, 'byteLength', buffer);
  if (buffer.resizable) throw new Refusal('a resizable ArrayBuffer cannot be copied');
  out.header(Tag.ArrayBuffer, size);
  // This throws for a detached buffer.
  out.bytes(new Uint8Array(buffer));
}

/** Writes a typed array or a `DataView`, with the whole of its buffer. */
export function writeView(out: Encoder, view: ArrayBufferView, depth: number): void {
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
