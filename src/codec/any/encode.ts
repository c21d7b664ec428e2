import { Refusal, under } from '../failure.js';
import { Limit, Tag } from '../format.js';
import { Writer } from '../writer.js';
import { writeBuiltIn, writeView } from './encode-built-in.js';
import { assertNotProxy, assertOrdinary, kindOf } from './inspect.js';
import { Seen } from './seen.js';
import { type Shape, shapeOf } from './shape.js';

type Fields = Record<string, unknown>;

/** A writer that also knows the format of `codec.any`. `depth` counts the objects around a value. */
export class Encoder extends Writer {
  /** The offset of the outermost value, which references count from. */
  private rootAt = 0;
  private readonly seen = new Seen();
  /** The descriptor of the latest record at each depth, up to `deepest`. */
  private readonly descriptors: (string | undefined)[] = [undefined];
  private deepest = 0;

  /** Writes a value that refers to nothing before it. */
  any(value: unknown): void {
    this.rootAt = this.at;
    try {
      this.value(value, 0);
    } finally {
      this.seen.clear();
      for (; this.deepest > 0; this.deepest--) this.descriptors[this.deepest] = undefined;
    }
  }

  value(value: unknown, depth: number): void {
    if (typeof value === 'number') this.number(value);
    else if (typeof value === 'string') this.string(value);
    else if (value === null) this.word(Tag.Null);
    else if (typeof value === 'object') this.object(value, depth);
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

  private object(value: object, depth: number): void {
    const earlier = this.seen.visit(value, this.at);
    if (earlier >= 0) {
      this.u8[earlier] |= Tag.Referenced;
      this.header(Tag.Reference, (earlier - this.rootAt) >> 2);
    } else if (depth >= Limit.Depth) {
      throw new Refusal(`it is nested deeper than the limit of ${Limit.Depth} levels`);
    } else if (Array.isArray(value)) this.array(value, depth);
    else if (ArrayBuffer.isView(value)) writeView(this, value, depth);
    else this.unfamiliar(value, depth);
  }

  private unfamiliar(value: object, depth: number): void {
    assertNotProxy(value);
    const kind = kindOf(value);
    if (kind !== 'Object') {
      writeBuiltIn(this, kind, value, depth);
      return;
    }
    const keys = Object.keys(value);
    if (keys.length === 0) assertOrdinary(value);
    const shape = shapeOf(keys);
    if (shape === undefined) this.header(Tag.Dictionary, keys.length);
    else if (depth > 0 && this.repeats(shape, depth)) this.word(Tag.Repeat);
    else for (const word of shape.words) this.word(word);
    this.properties(value as Fields, keys, shape === undefined, depth);
  }

  /** Whether the latest record at this depth had this shape too. */
  repeats({ descriptor }: Shape, depth: number): boolean {
    while (this.deepest < depth) this.descriptors[++this.deepest] = undefined;
    if (this.descriptors[depth] === descriptor) return true;
    this.descriptors[depth] = descriptor;
    return false;
  }

  private properties(object: Fields, keys: string[], withKeys: boolean, depth: number): void {
    let i = 0;
    try {
      for (; i < keys.length; i++) {
        if (withKeys) this.string(keys[i]);
        this.property(object, keys[i], object[keys[i]], depth);
      }
    } catch (thrown) {
      throw under(thrown, keys[i]);
    }
  }

  /** Writes the `value` that was read from `object[key]`. */
  property(object: object, key: string, value: unknown, depth: number): void {
    if (value === undefined && !Object.hasOwn(object, key)) {
      throw new Refusal('a getter deleted it during the send');
    }
    this.value(value, depth + 1);
  }

  private array(array: unknown[], depth: number): void {
    assertNotProxy(array);
    const length = array.length;
    const items = this.itemsOf(array, length);
    if (items === undefined) {
      const keys = Object.keys(array);
      this.header(Tag.SparseArray, keys.length);
      this.word(length);
      this.properties(array as unknown as Fields, keys, true, depth);
      return;
    }
    this.header(Tag.Array, length);
    let i = 0;
    try {
      for (; i < length; i++) this.value(items[i], depth + 1);
    } catch (thrown) {
      throw under(thrown, i);
    }
  }

  /** The items of an array that has no holes and no other keys. */
  private itemsOf(array: unknown[], length: number): unknown[] | undefined {
    for (let i = 0; i < length; i++) {
      if (!(i in array)) return undefined;
      this.expect(4 * i);
    }
    // Unlike the keys, the values can be counted without making a string of every index.
    const items = Object.values(array);
    return items.length === length ? items : undefined;
  }
}
