import { reviveError } from '../../core/revive-error.js';
import { damaged } from '../failure.js';
import { ERROR_KINDS, ErrorPart, Limit, Tag, VIEW_KINDS } from '../format.js';
import type { Reader } from '../io/reader.js';
import { readValue } from './decode.js';

type ViewConstructor = new (buffer: ArrayBuffer, offset: number, length: number) => object;

/** Reads the rest of a value that began with `word`, holds no others, and is not in JSON. */
export function readRare(input: Reader, word: number): unknown {
  switch (word & 0xff) {
    case Tag.Undefined:
      return undefined;
    case Tag.Int64:
      return input.view.getBigInt64(input.take(8), true);
    case Tag.BigInt:
      return BigInt(`0x${input.string()}`) * (word >>> 8 ? -1n : 1n);
    case Tag.Reference:
      return readReference(input, word);
    default:
      throw unknownTag(word);
  }
}

function unknownTag(word: number): Error {
  return damaged(`it has the unknown tag ${word & 0xff}`);
}

function readReference(input: Reader, word: number): unknown {
  const object = input.referenced?.get(input.root + 4 * input.count(word));
  if (object === undefined) throw damaged('a reference points to no object');
  return object;
}

export function define(object: object, key: string, value: unknown, enumerable: boolean): void {
  Object.defineProperty(object, key, { value, enumerable, writable: true, configurable: true });
}

export function readBuiltIn(input: Reader, word: number, at: number, depth: number): unknown {
  const count = input.count(word);
  switch (word & 0xff & ~Tag.Referenced) {
    case Tag.Map: {
      const map = input.keep(at, new Map());
      for (let i = 0; i < count; i++) {
        map.set(readValue(input, depth + 1), readValue(input, depth + 1));
      }
      return map;
    }
    case Tag.Set: {
      const set = input.keep(at, new Set());
      for (let i = 0; i < count; i++) set.add(readValue(input, depth + 1));
      return set;
    }
    case Tag.Date: {
      const time = readPrimitive(input);
      if (typeof time !== 'number') throw damaged('a date has no time');
      return input.keep(at, new Date(time));
    }
    case Tag.RegExp:
      return input.keep(at, new RegExp(input.string(), input.string()));
    case Tag.Boxed:
      return input.keep(at, Object(readPrimitive(input)));
    case Tag.ArrayBuffer:
      return input.keep(at, input.bytes(count).buffer);
    case Tag.View:
      return input.keep(at, readView(input, count));
    case Tag.Described:
      return input.keep(at, reviveError(JSON.parse(input.string())));
    default:
      throw unknownTag(word);
  }
}

function readPrimitive(input: Reader): unknown {
  const value = readValue(input, Limit.Depth);
  if (value === undefined || typeof value === 'object') throw damaged('a primitive is missing');
  return value;
}

export function readError(input: Reader, parts: number, at: number, depth: number): Error {
  const kind = ERROR_KINDS[parts >>> ErrorPart.KindShift];
  if (kind === undefined) throw damaged('an error is of no known kind');
  const message = parts & ErrorPart.Message ? input.string() : undefined;
  const error = input.keep(at, new globalThis[kind](message));
  define(error, 'stack', parts & ErrorPart.Stack ? input.string() : undefined, false);
  if (parts & ErrorPart.Cause) define(error, 'cause', readValue(input, depth + 1), false);
  return error;
}

function readView(input: Reader, kind: number): object {
  const name = VIEW_KINDS[kind];
  const offset = input.word() >>> 0;
  const length = input.word() >>> 0;
  const word = input.word();
  // A short array that is made without naming its buffer costs a fraction as much.
  const isAlone = offset === 0 && (word & 0xff) === Tag.ArrayBuffer && word >>> 8 === length;
  if (isAlone && name === 'Uint8Array' && length < Limit.Count) return input.bytes(length);
  const View: ViewConstructor | undefined = name && Reflect.get(globalThis, name);
  if (!View) throw damaged(`this runtime has no ${name ?? 'such typed array'}`);
  const isInline = (word & 0xff & ~Tag.Referenced) === Tag.ArrayBuffer;
  input.at -= 4;
  const buffer = readValue(input, isInline ? 0 : Limit.Depth);
  if (!(buffer instanceof ArrayBuffer)) throw damaged('a typed array has no buffer');
  return new View(buffer, offset, length);
}
