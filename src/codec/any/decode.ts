import { damaged } from '../failure.js';
import { Limit, Tag } from '../format.js';
import { canGenerate } from '../generate.js';
import type { Reader } from '../io/reader.js';
import { readShape } from '../shapes/cache.js';
import { Compiled, compileBuilder, compileReader, Small } from '../shapes/compile.js';
import type { Shape } from '../shapes/shape.js';
import { define, readBuiltIn, readError, readRare } from './decode-built-in.js';

const enum Keys {
  /** The most keys with which an object keeps its hidden class, by how they are added. */
  Assigned = 16,
  Defined = 128,
}

const enum Items {
  /** An array up to this length is made at its full length at once. */
  Believed = 1024,
}

/** Reads a value that refers to nothing before it. */
export function readAny(input: Reader): unknown {
  input.root = input.at;
  const value = readSmall(input) ?? readValue(input, 0);
  input.forget();
  return value;
}

/** Reads a record whose shape has a reader. This much is inlined where it is called, unlike the rest. */
function readSmall(input: Reader): object | undefined {
  const { table, at } = input;
  if (table === undefined) return undefined;
  const word = input.view.getInt32(at, true);
  if ((word & 0xff) !== Tag.Numbered) return undefined;
  const { reads, read } = table.shapeAt(word >>> 8);
  if (reads < Compiled.Uses || read === undefined) return undefined;
  input.at = at + 4;
  return read(input, 1);
}

/**
 * Reads a value that has `depth` objects around it. Only two calls recurse per level, so that the
 * deepest value fits a browser worker's stack.
 */
export function readValue(input: Reader, depth: number): unknown {
  // Not by `input.word()`, for the reason given at `Encoder.value`.
  const start = input.at;
  if (start + 4 > input.end) input.expect(4);
  const word = input.view.getInt32(start, true);
  input.at = start + 4;
  if (word & 1) return word >> 1;
  const tag = word & 0xff;
  if (tag === Tag.Joined && input.table !== undefined) {
    return input.joined.next(input, word >>> 8 < Limit.Count ? word >>> 8 : input.count(word));
  }
  if (tag < Tag.Record) {
    if (tag === Tag.String) return input.paddedText(input.count(word));
    if (tag === Tag.Number) return input.view.getFloat64(input.take(8), true);
    if (tag === Tag.Null) return null;
    if (tag === Tag.False || tag === Tag.True) return tag === Tag.True;
    return readRare(input, word);
  }
  const kind = tag & ~Tag.Referenced;
  if (depth >= Limit.Depth && kind !== Tag.Described) {
    throw damaged(`it is nested deeper than ${Limit.Depth} levels`);
  }
  const at = tag === kind ? -1 : start;
  let shape: Shape;
  if (kind === Tag.Numbered && input.table !== undefined) shape = input.table.shapeAt(word >>> 8);
  else if (kind === Tag.Array) return readArray(input, input.count(word), at, depth);
  else if (kind === Tag.Record || kind === Tag.Repeat) shape = spelledShape(input, word, depth);
  else if (kind === Tag.Error) return readError(input, input.count(word), at, depth);
  else if (kind === Tag.Dictionary || kind === Tag.SparseArray) {
    const count = input.count(word);
    const object = kind === Tag.Dictionary ? {} : holes(input.word() >>> 0);
    return readProperties(input, input.keep(at, object), count, depth);
  } else return readBuiltIn(input, word, at, depth);
  // A literal exists only after its values, and so too late for a reference among them.
  const record =
    shape.read !== undefined && at < 0 && depth < Compiled.Depth
      ? shape.read(input, depth + 1)
      : readRecord(input, shape, at, depth);
  if (shape.reads < Compiled.Uses) warm(shape, input);
  return record;
}

function spelledShape(input: Reader, word: number, depth: number): Shape {
  const header = word & ~Tag.Referenced;
  const shape = (header & 0xff) === Tag.Record ? readShape(input, header) : input.shapes?.[depth];
  if (shape === undefined) throw damaged('a record repeats keys that were never given');
  if (depth > 0) input.noteShape(shape, depth);
  return shape;
}

/** Gives `shape`, which has just been read, code of its own when that is due. */
function warm(shape: Shape, input: Reader): void {
  const isSmall = input.end - input.root <= Small.Bytes && input.joined.end === 0;
  shape.smallReads = isSmall ? shape.smallReads + 1 : 0;
  const reads = ++shape.reads;
  if (shape.smallReads >= Compiled.SmallUses || reads === Compiled.Uses) {
    if (shape.isNarrow && canGenerate()) shape.read = compileReader(shape, readValue);
    shape.reads = Compiled.Uses;
  } else if (shape.read === undefined && reads * (shape.keys.length + 1) >= Compiled.Builder) {
    if (canGenerate()) shape.read = compileBuilder(shape, readValue);
  }
}

function readRecord(input: Reader, shape: Shape, at: number, depth: number): object {
  const { keys } = shape;
  shape.blank ??= blankOf(keys);
  const record = input.keep(at, {});
  for (let i = 0; i < keys.length; i++) setOwn(record, keys[i], readValue(input, depth + 1));
  return record;
}

/** Makes the hidden class for many `keys`, so that assigning them finds it. */
function blankOf(keys: readonly string[]): object {
  const blank = {};
  if (adderFor(keys.length) === defineOwn) for (const key of keys) defineOwn(blank, key, null);
  return blank;
}

function readProperties(input: Reader, object: object, count: number, depth: number): object {
  const add = adderFor(count);
  for (let i = 0; i < count; i++) add(object, input.string(), readValue(input, depth + 1));
  return object;
}

/**
 * What adds `count` keys that may never have come in this order. If many are assigned, V8 makes the
 * object a hash table, and one such object slows down all the receiver's code that meets it.
 */
function adderFor(count: number): typeof setOwn {
  return count > Keys.Assigned && count <= Keys.Defined ? defineOwn : setOwn;
}

function defineOwn(object: object, key: string, value: unknown): void {
  define(object, key, value, true);
}

/** Adds a property, even one named like something inherited, such as `__proto__`. */
export function setOwn(object: object, key: string, value: unknown): void {
  if (key in object) define(object, key, value, true);
  else (object as Record<string, unknown>)[key] = value;
}

/** Short arrays are cut from this, so that all are of one kind to the engine, as structuredClone's are. */
const BLANK = /* @__PURE__ */ Array.from({ length: Items.Believed }, (): unknown => null);

function readArray(input: Reader, length: number, at: number, depth: number): unknown[] {
  // A long one grows with what is really there: nested arrays could each claim the whole message.
  const array = input.keep(at, BLANK.slice(0, length));
  const { view } = input;
  for (let i = 0; i < length; i++) {
    const start = input.at;
    if (start + 12 <= input.end && view.getInt32(start, true) === Tag.Number) {
      array[i] = view.getFloat64(start + 4, true);
      input.at = start + 12;
    } else array[i] = readValue(input, depth + 1);
  }
  return array;
}

/** An array of holes. Starting from the greatest length keeps engines from allocating them. */
function holes(length: number): unknown[] {
  const array: unknown[] = [];
  if (length > 16) array.length = 2 ** 32 - 1;
  array.length = length;
  return array;
}
