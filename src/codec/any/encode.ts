import { emptySlots } from '../../core/slots.js';
import { Refusal, under } from '../failure.js';
import { Limit, Tag } from '../format.js';
import { canGenerate } from '../generate.js';
import { Writer } from '../io/writer.js';
import { isLittleEndian } from '../platform.js';
import { shapeOf } from '../shapes/cache.js';
import { Compiled, compileWriter, Small, type WriteRecord } from '../shapes/compile.js';
import { type KeyList, listOf } from '../shapes/key-lists.js';
import type { Shape } from '../shapes/shape.js';
import { Block } from '../text/join.js';
import { itemAt, itemsOf } from './arrays.js';
import { builtInWriter, writeView } from './encode-built-in.js';
import { assertNotProxy, assertOrdinary } from './inspect.js';
import { underKey } from './refusals.js';
import { Seen } from './seen.js';

/** Writes an object that is known to suit it. */
export type Write = (out: Encoder, value: object, depth: number) => void;

const enum Uses {
  /** In a ring, a list's keys go as a dictionary's until this many have. Keys that are data seldom do. */
  ShapeKeys = 64,
  /** Uses are counted up to here, which stays a small integer. */
  Most = 0x1fffffff,
}

/**
 * A writer that also knows the format of `codec.any`: the one walk of a value, for a ring and for
 * storage. `depth` counts the objects around a value. Deep down, two calls recurse per level, so that
 * the deepest value fits a browser worker's stack.
 */
export class Encoder extends Writer {
  /** The offset of the outermost value, which references count from. */
  private rootAt = 0;
  private readonly seen = new Seen();
  /** The latest shape that was spelled out at each depth, up to `deepest`. */
  private readonly spelled: (Shape | undefined)[] = [undefined];
  private deepest = 0;
  /** The code of the latest shape at each depth that has any. It is tried before keys are listed. */
  private readonly likely = emptySlots<WriteRecord>(Compiled.Depth);

  /** Writes a value that refers to nothing before it. */
  any(value: unknown): void {
    // At the stack's limit, even the cleaning up after the last value can have failed.
    if (this.seen.count > 0) this.forget();
    this.rootAt = this.at;
    const isRing = this.table !== undefined;
    if (this.joined.room > 0 !== isRing) this.joined.reset(isRing);
    const write = this.likely[0];
    if (typeof value === 'string' && value.length <= Small.Text) this.string(value);
    else if (write === undefined || !mayBeRecord(value) || !write(this, value, 0, false)) {
      this.value(value, 0);
    }
    if (this.seen.count > 0) this.forget();
  }

  /** Lets go of the objects of the last value. */
  forget(): void {
    this.deepest = 0;
    this.seen.clear();
  }

  /** Returns what takes back all that is written from now on, inside an object at `depth`. */
  undoFrom(depth: number): () => void {
    const { at } = this;
    const undoBytes = this.checkpoint();
    return () => {
      undoBytes();
      this.seen.rewind(at);
      this.deepest = Math.min(this.deepest, depth);
    };
  }

  // All that JSON holds is here in one function, and the loops are in small ones. Split more finely,
  // each part is optimised by itself and again in every caller, which costs more than 5,000 messages.
  value(value: unknown, depth: number): void {
    let word: number;
    if (typeof value === 'string') {
      const { joined } = this;
      const { length } = value;
      if (length >= joined.room || length >= Block.Alone) {
        this.stringAlone(value, length);
        return;
      }
      joined.room -= length;
      joined.open += value;
      word = Tag.Joined | (length << 8);
    } else if (typeof value === 'object' && value !== null) {
      const earlier = this.seen.visit(value, this.at);
      if (earlier >= 0 || depth >= Limit.Depth) {
        this.refer(earlier);
        return;
      }
      let rest: Write | undefined;
      if (Array.isArray(value)) rest = this.array(value, depth);
      else if (ArrayBuffer.isView(value)) rest = writeView as Write;
      else {
        const write = depth > 0 && depth < Compiled.Depth ? this.likely[depth] : undefined;
        if (write?.(this, value, depth, false)) return;
        assertNotProxy(value);
        const tag = Object.prototype.toString.call(value);
        if (tag !== '[object Object]') rest = builtInWriter(value, tag.slice(8, -1));
        else {
          const keys = Object.keys(value);
          if (keys.length === 0) assertOrdinary(value);
          const list = listOf(keys);
          const shape = list === undefined ? undefined : (list.shape ?? this.meet(list, keys));
          if (shape?.write !== undefined && depth < Compiled.Depth) {
            this.likely[depth] = shape.write;
            shape.write(this, value, depth, true);
            return;
          }
          if (shape !== undefined && this.beginRecord(shape, depth)) {
            rest = this.fields(value, keys, depth);
            this.warm(shape, depth);
          } else rest = this.dictionary(keys);
        }
      }
      rest?.(this, value, depth);
      return;
    } else if (typeof value === 'number') {
      this.number(value);
      return;
    } else if (typeof value === 'boolean') word = value ? Tag.True : Tag.False;
    else if (value === null) word = Tag.Null;
    else if (value === undefined) word = Tag.Undefined;
    else {
      if (typeof value !== 'bigint') throw new Refusal(`a ${typeof value} cannot be copied`);
      this.bigint(value);
      return;
    }
    // The slack has room for it.
    const { at } = this;
    if (isLittleEndian) this.i32[at >> 2] = word;
    else this.view.setInt32(at, word, true);
    if (at + 4 > this.end) this.grow(at + 4);
    this.at = at + 4;
  }

  private stringAlone(text: string, length: number): void {
    const { joined } = this;
    if (joined.room === 0) this.string(text);
    else {
      this.header(Tag.Joined, length);
      this.expect(joined.length + length);
      joined.addAlone(text, length);
    }
  }

  number(value: number): void {
    const { at, view } = this;
    let next = at + 4;
    // The slack has room for it.
    if ((value << 1) >> 1 === value && (value !== 0 || 1 / value > 0)) {
      view.setInt32(at, (value << 1) | 1, true);
    } else {
      view.setInt32(at, Tag.Number, true);
      if (Number.isNaN(value)) view.setBigUint64(next, 0x7ff8n << 48n, true);
      else view.setFloat64(next, value, true);
      next += 8;
    }
    if (next > this.end) this.grow(next);
    this.at = next;
  }

  private bigint(value: bigint): void {
    if (BigInt.asIntN(64, value) === value) {
      const at = this.claim(12);
      this.view.setInt32(at, Tag.Int64, true);
      this.view.setBigInt64(at + 4, value, true);
    } else {
      this.header(Tag.BigInt, value < 0n ? 1 : 0);
      this.string((value < 0n ? -value : value).toString(16));
    }
  }

  /** Writes a reference to the object at offset `earlier`. Without one, the value is too deep. */
  private refer(earlier: number): void {
    if (earlier < 0) {
      throw new Refusal(`it is nested deeper than the limit of ${Limit.Depth} levels`);
    }
    this.u8[earlier] |= Tag.Referenced;
    this.header(Tag.Reference, (earlier - this.rootAt) >> 2);
  }

  /** Gives `list` its shape, if that is due. */
  private meet(list: KeyList, keys: string[]): Shape | undefined {
    const isDue = list.sightings++ * (keys.length + 1) >= Uses.ShapeKeys;
    if (isDue || this.table === undefined) list.shape = shapeOf(keys);
    else this.allowance = Math.min(this.allowance + list.length + 4 * keys.length, Limit.Bytes);
    return list.shape;
  }

  /** Gives `shape`, which has just been written, code of its own when that is due. */
  private warm(shape: Shape, depth: number): void {
    const isSmall =
      this.seen.count <= Small.Objects &&
      (depth === 0 || this.likely[0] !== undefined) &&
      this.at - this.rootAt <= Small.Bytes &&
      this.joined.length <= Small.Text;
    shape.smallWrites = isSmall ? shape.smallWrites + 1 : 0;
    if (shape.smallWrites < Compiled.SmallUses && shape.writes < Compiled.Uses) return;
    if (shape.isNarrow && shape.keys.length > 0 && canGenerate()) {
      shape.write ??= compileWriter(shape);
    }
  }

  /** Writes the values of a record. If a getter changes its keys, returns what writes the rest. */
  private fields(record: object, keys: string[], depth: number): Write | undefined {
    if (depth >= Compiled.Depth || !isLittleEndian) return propertyWriter(keys, 0, false);
    // In locals, since a store of a new string into an old object goes through the garbage collector.
    const { joined } = this;
    let { at } = this;
    let { open, room } = joined;
    let i = 0;
    try {
      // Only in a `for in` does the engine read a property without looking up its key.
      for (const key in record) {
        if (i === keys.length || key !== keys[i]) break;
        const value = (record as Record<string, unknown>)[key];
        let word = 0;
        if (typeof value === 'string') {
          const { length } = value;
          if (length < room && length < Block.Alone) {
            room -= length;
            open += value;
            word = Tag.Joined | (length << 8);
          }
        } else if (typeof value === 'number') {
          if ((value << 1) >> 1 === value && (value !== 0 || 1 / value > 0))
            word = (value << 1) | 1;
        } else if (typeof value === 'boolean') word = value ? Tag.True : Tag.False;
        else if (value === null) word = Tag.Null;
        if (word !== 0) {
          // The slack has room for a word for each key.
          this.i32[at >> 2] = word;
          at += 4;
        } else {
          this.moveTo(at);
          joined.open = open;
          joined.room = room;
          this.value(value, depth + 1);
          ({ at } = this);
          ({ open, room } = joined);
        }
        i++;
      }
    } catch (thrown) {
      throw underKey(thrown, keys, i);
    }
    this.moveTo(at);
    joined.open = open;
    joined.room = room;
    return i < keys.length ? propertyWriter(keys, i, false) : undefined;
  }

  private dictionary(keys: string[]): Write {
    this.header(Tag.Dictionary, keys.length);
    return propertyWriter(keys, 0, true);
  }

  /** Writes what comes before a record's values, unless the shape is too wide to be named here. */
  beginRecord(shape: Shape, depth: number): boolean {
    if (shape.writes < Uses.Most) shape.writes++;
    const header = this.table === undefined ? 0 : this.table.headerOf(shape);
    if (header === 0) return this.spell(shape, depth);
    this.word(header);
    return true;
  }

  private spell(shape: Shape, depth: number): boolean {
    if (!shape.isNarrow) return false;
    if (depth > 0 && this.repeats(shape, depth)) this.word(Tag.Repeat);
    else this.words(shape.words);
    return true;
  }

  /** Whether the latest shape that was spelled out at this depth was this one. */
  private repeats(shape: Shape, depth: number): boolean {
    while (this.deepest < depth) this.spelled[++this.deepest] = undefined;
    const latest = this.spelled[depth];
    if (latest === shape) return true;
    this.spelled[depth] = shape;
    // A shape that left the cache comes back as another object, and the bytes must not show it.
    return latest?.hash === shape.hash && latest.descriptor === shape.descriptor;
  }

  /** Takes note of the `value` that was read from `object[key]`, and returns it. */
  held(object: object, key: string | number, value: unknown): unknown {
    if (value === undefined && !Object.hasOwn(object, key)) {
      throw new Refusal('a getter deleted it during the send');
    }
    // Generated code notes the outermost object only once it holds another, so a flat one is free.
    if (typeof value === 'object' && value !== null && this.seen.count === 0) {
      this.seen.visit(object, this.rootAt);
    }
    return value;
  }

  /** Writes a dense array. Of any other, it writes the header and returns what writes the rest. */
  private array(array: unknown[], depth: number): Write | undefined {
    assertNotProxy(array);
    const length = array.length;
    const items = itemsOf(array, length, this);
    if (items === undefined) {
      const keys = Object.keys(array);
      this.header(Tag.SparseArray, keys.length);
      this.word(length);
      return propertyWriter(keys, 0, true);
    }
    this.header(Tag.Array, length);
    let i = 0;
    try {
      for (; i < length; i++) {
        const item = itemAt(items, i);
        if (typeof item === 'number') this.number(item);
        else this.value(item === undefined ? this.held(array, i, item) : item, depth + 1);
      }
    } catch (thrown) {
      throw under(thrown, i);
    }
    return undefined;
  }
}

export function putAny(out: Encoder, value: unknown): void {
  out.any(value);
}

function mayBeRecord(value: unknown): value is object {
  return (
    typeof value === 'object' &&
    value !== null &&
    !Array.isArray(value) &&
    !ArrayBuffer.isView(value)
  );
}

/** What writes the properties of an object from `keys[from]` on. */
function propertyWriter(keys: string[], from: number, withKeys: boolean): Write {
  return (out, object, depth) => {
    let i = from;
    try {
      for (; i < keys.length; i++) {
        const key = keys[i];
        if (withKeys) out.value(key, depth);
        out.value(out.held(object, key, (object as Record<string, unknown>)[key]), depth + 1);
      }
    } catch (thrown) {
      throw underKey(thrown, keys, i);
    }
  };
}
