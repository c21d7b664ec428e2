import { Refusal, under } from '../failure.js';
import { Limit, Tag } from '../format.js';
import { canGenerate, Warm } from '../generate.js';
import { Writer } from '../io/writer.js';
import { Compiled, compileWriter, type WriteRecord } from './compile.js';
import { builtInWriter, writeView } from './encode-built-in.js';
import { assertNotProxy, assertOrdinary, kindOf } from './inspect.js';
import { Seen } from './seen.js';
import { type Shape, shapeOf } from './shape.js';

/** Writes an object that is known to suit it. */
export type Write = (out: Encoder, value: object, depth: number, isChecked: true) => void;

const enum Recent {
  /** How many compiled shapes are tried on an object before its keys are looked up. */
  Shapes = 4,
  /** Each depth up to this one has its own, and those below share this one's. */
  Depth = 3,
}

/** Keeps a list from starting empty, which would make it another kind of array to V8. */
const matchNone = (): boolean => false;

const enum Items {
  /** Past this length, making a string of each index costs more than copying the items. */
  Many = 1024,
}

/** A writer that also knows the format of `codec.any`. `depth` counts the objects around a value. */
export class Encoder extends Writer {
  /** The offset of the outermost value, which references count from. */
  private rootAt = 0;
  private readonly seen = new Seen();
  /** The shape of the latest record at each depth, up to `deepest`. */
  private readonly shapes: (Shape | undefined)[] = [undefined];
  private deepest = 0;
  /** For each depth, the compiled shapes that it met lately. Those that match move to the front. */
  private readonly recent = Array.from({ length: Recent.Depth + 1 }, (): WriteRecord[] => [
    matchNone,
  ]);

  /** Writes a value that refers to nothing before it. */
  any(value: unknown): void {
    this.rootAt = this.at;
    this.value(value, 0);
    if (this.seen.count > 0) this.forget();
  }

  /** Lets go of the objects of the last value. */
  forget(): void {
    this.seen.clear();
    this.deepest = 0;
  }

  // Deep down, two calls recurse per level, so that the deepest value fits a browser worker's stack.
  value(value: unknown, depth: number): void {
    if (typeof value !== 'object' || value === null) this.primitive(value);
    else if (depth > 0 && this.refer(value, depth)) return;
    else if (Array.isArray(value)) this.array(value, depth)?.(this, value, depth, true);
    else if (ArrayBuffer.isView(value)) writeView(this, value, depth);
    else if (!this.familiar(value, depth)) this.open(value, depth)(this, value, depth, true);
  }

  private primitive(value: unknown): void {
    if (typeof value === 'number') this.number(value);
    else if (typeof value === 'string') this.string(value);
    else if (value === null) this.word(Tag.Null);
    else if (typeof value === 'boolean') this.word(value ? Tag.True : Tag.False);
    else if (value === undefined) this.word(Tag.Undefined);
    else if (typeof value === 'bigint') this.bigint(value);
    else throw new Refusal(`a ${typeof value} cannot be copied`);
  }

  number(value: number): void {
    if (Object.is((value << 1) >> 1, value)) {
      this.word((value << 1) | 1);
      return;
    }
    const at = this.claim(12);
    this.view.setInt32(at, Tag.Number, true);
    if (Number.isNaN(value)) this.view.setBigUint64(at + 4, 0x7ff8n << 48n, true);
    else this.view.setFloat64(at + 4, value, true);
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

  /** Writes a reference if `value` was written before, and says whether it was. */
  private refer(value: object, depth: number): boolean {
    const earlier = this.seen.visit(value, this.at);
    if (earlier >= 0) {
      this.u8[earlier] |= Tag.Referenced;
      this.header(Tag.Reference, (earlier - this.rootAt) >> 2);
    } else if (depth >= Limit.Depth) {
      throw new Refusal(`it is nested deeper than the limit of ${Limit.Depth} levels`);
    }
    return earlier >= 0;
  }

  private familiar(value: object, depth: number): boolean {
    if (depth >= Compiled.Depth) return false;
    const recent = this.recent[Math.min(depth, Recent.Depth)];
    for (let i = 0; i < recent.length; i++) {
      const write = recent[i];
      if (write(this, value, depth, false) === false) continue;
      if (i > 0) {
        recent[i] = recent[i - 1];
        recent[i - 1] = write;
      }
      return true;
    }
    return false;
  }

  /** Finds out what `value` is, and returns what writes the rest of it. */
  private open(value: object, depth: number): Write {
    assertNotProxy(value);
    const kind = kindOf(value);
    if (kind !== 'Object') {
      if (depth === 0) this.seen.visit(value, this.rootAt);
      return builtInWriter(kind);
    }
    const keys = Object.keys(value);
    if (keys.length === 0) assertOrdinary(value);
    const shape = shapeOf(keys);
    const compiled = shape && depth < Compiled.Depth && this.compiled(shape, depth);
    if (compiled) return compiled;
    if (shape === undefined) this.header(Tag.Dictionary, keys.length);
    else if (depth > 0 && this.repeats(shape, depth)) this.word(Tag.Repeat);
    else for (const word of shape.words) this.word(word);
    return propertyWriter(keys, shape === undefined);
  }

  /** The code for a shape that has come often enough. It is tried early from then on. */
  private compiled(shape: Shape, depth: number): WriteRecord | undefined {
    if (shape.write === undefined) {
      if (++shape.writes !== Warm.Uses || shape.keys.length === 0 || !canGenerate()) return;
      shape.write = compileWriter(shape);
    }
    const recent = this.recent[Math.min(depth, Recent.Depth)];
    if (!recent.includes(shape.write) && recent.unshift(shape.write) > Recent.Shapes) recent.pop();
    return shape.write;
  }

  /** Whether the latest record at this depth had this shape too. */
  repeats(shape: Shape, depth: number): boolean {
    while (this.deepest < depth) this.shapes[++this.deepest] = undefined;
    const latest = this.shapes[depth];
    if (latest === shape) return true;
    this.shapes[depth] = shape;
    // A shape that left the cache comes back as another object, and the bytes must not show it.
    return latest?.words[0] === shape.words[0] && latest.descriptor === shape.descriptor;
  }

  /** Takes note of the `value` that was read from `object[key]`, and returns it. */
  held(object: object, key: string | number, value: unknown): unknown {
    if (value === undefined && !Object.hasOwn(object, key)) {
      throw new Refusal('a getter deleted it during the send');
    }
    // The outermost object is noted only once it holds another, so a flat one costs nothing here.
    if (typeof value === 'object' && value !== null && this.seen.count === 0) {
      this.seen.visit(object, this.rootAt);
    }
    return value;
  }

  /** Writes a dense array. Of any other, it writes the header and returns what writes the rest. */
  private array(array: unknown[], depth: number): Write | undefined {
    assertNotProxy(array);
    const length = array.length;
    const items = this.itemsOf(array, length);
    if (items === undefined) {
      const keys = Object.keys(array);
      this.header(Tag.SparseArray, keys.length);
      this.word(length);
      return propertyWriter(keys, true);
    }
    this.header(Tag.Array, length);
    let i = 0;
    try {
      for (; i < length; i++) this.value(this.held(array, i, items[i]), depth + 1);
    } catch (thrown) {
      throw under(thrown, i);
    }
    return undefined;
  }

  /** The items of an array that has no holes and no other keys. */
  private itemsOf(array: unknown[], length: number): unknown[] | undefined {
    for (let i = 0; i < length; i++) {
      if (!(i in array)) return undefined;
      this.expect(4 * i);
    }
    const items = length > Items.Many ? Object.values(array) : array;
    const count = length > Items.Many ? items.length : Object.keys(array).length;
    return count === length ? items : undefined;
  }
}

export function putAny(out: Encoder, value: unknown): void {
  out.any(value);
}

function propertyWriter(keys: string[], withKeys: boolean): Write {
  return (out, object, depth) => {
    let i = 0;
    try {
      for (; i < keys.length; i++) {
        if (withKeys) out.string(keys[i]);
        const value = (object as Record<string, unknown>)[keys[i]];
        out.value(out.held(object, keys[i], value), depth + 1);
      }
    } catch (thrown) {
      throw under(thrown, keys[i]);
    }
  };
}
