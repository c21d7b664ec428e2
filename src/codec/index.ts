import { any } from './any/index.js';
import { bytes } from './declared/bytes.js';
import { array, optional } from './declared/composite.js';
import { bool, f32, f64, i8, i16, i32, i64, u8, u16, u32, u64 } from './declared/numeric.js';
import { string } from './declared/string.js';
import { struct } from './declared/struct.js';

/** The built-in codecs, for the `codec` option of a shared channel. */
export const codec = {
  /** The default. What arrives equals `structuredClone(value)`, or the send throws `EncodeError`. */
  any,
  /** Any number. */
  f64,
  /** A number, rounded to single precision. */
  f32,
  /** An integer from -(2 ** 31) to 2 ** 31 - 1. */
  i32,
  /** An integer from 0 to 2 ** 32 - 1. */
  u32,
  /** An integer from -32,768 to 32,767. */
  i16,
  /** An integer from 0 to 65,535. */
  u16,
  /** An integer from -128 to 127. */
  i8,
  /** An integer from 0 to 255. */
  u8,
  /** A bigint from -(2n ** 63n) to 2n ** 63n - 1n. */
  i64,
  /** A bigint from 0n to 2n ** 64n - 1n. */
  u64,
  /** `true` or `false`. */
  bool,
  /** Any string, as UTF-8. Lone surrogates survive. */
  string,
  /** A `Uint8Array`. The receiver owns its copy. */
  bytes,
  /** An object with a codec for each field. Other properties are not sent. */
  struct,
  /** An array whose items all take one codec. */
  array,
  /** A value or `undefined`. As a field of a struct, its key may be left out. */
  optional,
} as const;
