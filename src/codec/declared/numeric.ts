import { defineCodec, type Format } from '../built-in.js';
import { mismatch } from '../failure.js';
import { storeSource } from '../generate.js';
import { isScalar, Scalar } from '../scalar.js';
import type { NumericCodec, ScalarName } from '../types.js';

/** The part of `DataView`'s method names that follows `get` and `set`. */
type Access = `${'Int' | 'Uint'}${8 | 16 | 32}` | `Float${32 | 64}` | `Big${'Int' | 'Uint'}64`;

function numeric<T, A>(
  name: ScalarName,
  kind: Scalar,
  access: Access,
  array: NumericCodec<T, A>['array'] & { BYTES_PER_ELEMENT: number },
): NumericCodec<T, A> {
  const size = array.BYTES_PER_ELEMENT;
  const get = DataView.prototype[`get${access}`] as (at: number, little: true) => unknown;
  const set = DataView.prototype[`set${access}`] as (at: number, v: unknown, little: true) => void;
  // Inside another codec, a value smaller than a word is padded to one.
  const padded = Math.max(size, 4);
  const format = (room: number): Format => ({
    put(out, value) {
      if (!isScalar(kind, value)) throw mismatch(name, value);
      const at = out.claim(room);
      out.view.setInt32(at, 0);
      set.call(out.view, at, value, true);
    },
    take(input) {
      const value = get.call(input.view, input.take(room), true);
      return kind === Scalar.Bool ? value !== 0 : value;
    },
  });
  const inline = {
    fits: fitsSource(name, size),
    put: putSource(name, size),
    take: (into: string) =>
      `(${into} = view.get${access}(at, true)${name === 'bool' ? ' !== 0' : ''}, true)`,
    size: `${padded}`,
  };
  return defineCodec<T, { array: typeof array }>(
    { ...format(padded), description: name, inline },
    { whole: format(size), scalar: kind, extra: { array } },
  );
}

function putSource(name: ScalarName, size: number): string {
  if (name === 'f32' || name === 'f64') return storeSource(name);
  if (name === 'bool') return 'words[at++] = value === true ? 1 : 0;';
  return size === 8 ? storeSource('i64') : `words[at++] = value & ${(2 ** (8 * size) - 1) | 0};`;
}

/** `isScalar` for one kind, as source. */
function fitsSource(name: ScalarName, size: number): string {
  if (name === 'bool') return "typeof value === 'boolean'";
  if (name[0] === 'f') return "typeof value === 'number'";
  const isSigned = name[0] === 'i';
  if (size === 8) {
    return `typeof value === 'bigint' && BigInt.as${isSigned ? 'Int' : 'Uint'}N(64, value) === value`;
  }
  const spare = 32 - 8 * size;
  return `typeof value === 'number' && (value << ${spare}) ${isSigned ? '>>' : '>>>'} ${spare} === value`;
}

export const f64: NumericCodec<number, Float64Array> = /* @__PURE__ */ numeric(
  'f64',
  Scalar.F64,
  'Float64',
  Float64Array,
);
export const f32: NumericCodec<number, Float32Array> = /* @__PURE__ */ numeric(
  'f32',
  Scalar.F32,
  'Float32',
  Float32Array,
);
export const i32: NumericCodec<number, Int32Array> = /* @__PURE__ */ numeric(
  'i32',
  Scalar.I32,
  'Int32',
  Int32Array,
);
export const u32: NumericCodec<number, Uint32Array> = /* @__PURE__ */ numeric(
  'u32',
  Scalar.U32,
  'Uint32',
  Uint32Array,
);
export const i16: NumericCodec<number, Int16Array> = /* @__PURE__ */ numeric(
  'i16',
  Scalar.I16,
  'Int16',
  Int16Array,
);
export const u16: NumericCodec<number, Uint16Array> = /* @__PURE__ */ numeric(
  'u16',
  Scalar.U16,
  'Uint16',
  Uint16Array,
);
export const i8: NumericCodec<number, Int8Array> = /* @__PURE__ */ numeric(
  'i8',
  Scalar.I8,
  'Int8',
  Int8Array,
);
export const u8: NumericCodec<number, Uint8Array> = /* @__PURE__ */ numeric(
  'u8',
  Scalar.U8,
  'Uint8',
  Uint8Array,
);
export const i64: NumericCodec<bigint, BigInt64Array> = /* @__PURE__ */ numeric(
  'i64',
  Scalar.I64,
  'BigInt64',
  BigInt64Array,
);
export const u64: NumericCodec<bigint, BigUint64Array> = /* @__PURE__ */ numeric(
  'u64',
  Scalar.U64,
  'BigUint64',
  BigUint64Array,
);
export const bool: NumericCodec<boolean, Uint8Array> = /* @__PURE__ */ numeric(
  'bool',
  Scalar.Bool,
  'Uint8',
  Uint8Array,
);
