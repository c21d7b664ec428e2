import { damaged } from '../failure.js';
import { ERROR_KINDS, ErrorPart, Limit, Tag, VIEW_KINDS } from '../format.js';
import { canGenerate, Warm } from '../generate.js';
import type { Reader } from '../io/reader.js';
import { Compiled, compileReader } from './compile.js';
import { likelyShape, readShape, type Shape } from './shape.js';

type ViewConstructor = new (buffer: ArrayBuffer, offset: number, length: number) => object;

/** Reads a value that refers to nothing before it. */
export function readAny(input: Reader): unknown {
  input.root = input.at;
  const word = input.view.getInt32(input.at, true);
  const record = (word & 0xff) === Tag.Record ? likelyShape(word)?.read?.(input, 0) : undefined;
  const value = record ?? readValue(input, 0);
  input.forget();
  return value;
}

/**
 * Reads a value that has `depth` objects around it. Only two calls recurse per level, so that the
 * deepest value fits a browser worker's stack.
 */
export function readValue(input: Reader, depth: number): unknown {
  const word = input.word();
  if (word & 1) return word >> 1;
  if ((word & 0xff) < Tag.Record) return readLeaf(input, word);
  if (depth >= Limit.Depth) throw damaged(`it is nested deeper than ${Limit.Depth} levels`);
  const compiled = readCompiled(input, word, depth);
  if (compiled !== undefined) return compiled;
  const at = word & Tag.Referenced ? input.at - 4 : -1;
  switch (word & 0xff & ~Tag.Referenced) {
    case Tag.Record:
      return readRecord(input, readShape(input, word & ~Tag.Referenced), at, depth);
    case Tag.Repeat:
      return readRecord(input, input.shapes?.[depth], at, depth);
    case Tag.Dictionary:
      return readProperties(input, keep(input, at, {}), input.count(word), depth);
    case Tag.Array:
      return readArray(input, input.count(word), at, depth);
    case Tag.SparseArray: {
      const count = input.count(word);
      return readProperties(input, keep(input, at, holes(input.word() >>> 0)), count, depth);
    }
    case Tag.Error:
      return readError(input, input.count(word), at, depth);
    default:
      return readBuiltIn(input, word, at, depth);
  }
}

function readLeaf(input: Reader, word: number): unknown {
  switch (word & 0xff) {
    case Tag.Undefined:
      return undefined;
    case Tag.Null:
      return null;
    case Tag.False:
      return false;
    case Tag.True:
      return true;
    case Tag.Number:
      return input.view.getFloat64(input.take(8), true);
    case Tag.String:
      return input.paddedText(input.count(word));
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

/** Reads what began with `word`, if that is a record whose shape has code. */
function readCompiled(input: Reader, word: number, depth: number): object | undefined {
  let shape: Shape | undefined;
  if ((word & 0xff) === Tag.Record) shape = likelyShape(word);
  else if (word === Tag.Repeat) shape = input.shapes?.[depth];
  if (shape?.read === undefined || depth >= Compiled.Depth) return undefined;
  input.at -= 4;
  const record = shape.read(input, depth);
  if (record === undefined) input.at += 4;
  return record;
}

function readReference(input: Reader, word: number): unknown {
  const object = input.referenced?.get(input.root + 4 * input.count(word));
  if (object === undefined) throw damaged('a reference points to no object');
  return object;
}

/** Notes an object for the references to offset `at`, if any, before its contents are read. */
function keep<T>(input: Reader, at: number, object: T): T {
  if (at >= 0) {
    input.referenced ??= new Map();
    input.referenced.set(at, object);
  }
  return object;
}

function readRecord(input: Reader, shape: Shape | undefined, at: number, depth: number): object {
  if (shape === undefined) throw damaged('a record repeats keys that were never given');
  if (depth > 0) input.noteShape(shape, depth);
  if (++shape.reads === Warm.Uses && canGenerate()) shape.read = compileReader(shape, readValue);
  const record = keep(input, at, {});
  const { keys } = shape;
  for (let i = 0; i < keys.length; i++) setOwn(record, keys[i], readValue(input, depth + 1));
  return record;
}

function readProperties(input: Reader, object: object, count: number, depth: number): object {
  for (let i = 0; i < count; i++) setOwn(object, input.string(), readValue(input, depth + 1));
  return object;
}

/** Adds a property, even one named like something inherited, such as `__proto__`. */
export function setOwn(object: object, key: string, value: unknown): void {
  if (key in object) define(object, key, value, true);
  else (object as Record<string, unknown>)[key] = value;
}

function define(object: object, key: string, value: unknown, enumerable: boolean): void {
  Object.defineProperty(object, key, { value, enumerable, writable: true, configurable: true });
}

function readArray(input: Reader, length: number, at: number, depth: number): unknown[] {
  // It grows with what is really there: nested arrays could each claim the rest of the message.
  const array = keep<unknown[]>(input, at, []);
  for (let i = 0; i < length; i++) array.push(readValue(input, depth + 1));
  return array;
}

/** An array of holes. Starting from the greatest length keeps engines from allocating them. */
function holes(length: number): unknown[] {
  const array: unknown[] = [];
  if (length > 16) array.length = 2 ** 32 - 1;
  array.length = length;
  return array;
}

function readBuiltIn(input: Reader, word: number, at: number, depth: number): object {
  const count = input.count(word);
  switch (word & 0xff & ~Tag.Referenced) {
    case Tag.Map: {
      const map = keep(input, at, new Map());
      for (let i = 0; i < count; i++) {
        map.set(readValue(input, depth + 1), readValue(input, depth + 1));
      }
      return map;
    }
    case Tag.Set: {
      const set = keep(input, at, new Set());
      for (let i = 0; i < count; i++) set.add(readValue(input, depth + 1));
      return set;
    }
    case Tag.Date: {
      const time = readPrimitive(input);
      if (typeof time !== 'number') throw damaged('a date has no time');
      return keep(input, at, new Date(time));
    }
    case Tag.RegExp:
      return keep(input, at, new RegExp(input.string(), input.string()));
    case Tag.Boxed:
      return keep(input, at, Object(readPrimitive(input)));
    case Tag.ArrayBuffer:
      return keep(input, at, input.bytes(count).buffer);
    case Tag.View:
      return keep(input, at, readView(input, count));
    default:
      throw unknownTag(word);
  }
}

function readPrimitive(input: Reader): unknown {
  const value = readValue(input, Limit.Depth);
  if (value === undefined || typeof value === 'object') throw damaged('a primitive is missing');
  return value;
}

function readError(input: Reader, parts: number, at: number, depth: number): Error {
  const kind = ERROR_KINDS[parts >>> ErrorPart.KindShift];
  if (kind === undefined) throw damaged('an error is of no known kind');
  const message = parts & ErrorPart.Message ? input.string() : undefined;
  const error = keep(input, at, new globalThis[kind](message));
  define(error, 'stack', parts & ErrorPart.Stack ? input.string() : undefined, false);
  if (parts & ErrorPart.Cause) define(error, 'cause', readValue(input, depth + 1), false);
  return error;
}

function readView(input: Reader, kind: number): object {
  const name = VIEW_KINDS[kind];
  const View: ViewConstructor | undefined = name && Reflect.get(globalThis, name);
  if (!View) throw damaged(`this runtime has no ${name ?? 'such typed array'}`);
  const offset = input.word() >>> 0;
  const length = input.word() >>> 0;
  const word = input.word();
  const isInline = (word & 0xff & ~Tag.Referenced) === Tag.ArrayBuffer;
  input.at -= 4;
  const buffer = readValue(input, isInline ? 0 : Limit.Depth);
  if (!(buffer instanceof ArrayBuffer)) throw damaged('a typed array has no buffer');
  return new View(buffer, offset, length);
}
