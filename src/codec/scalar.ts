import { encodeError, mismatch } from './failure.js';
import type { Memory } from './io/memory.js';

// These functions switch on the kind where a method per kind would read better. Each typed array
// gets an access site of its own that way, which stays fast however many kinds a program uses.

/** The kinds of value that fit a fixed slot. */
export const enum Scalar {
  None,
  F64,
  F32,
  I32,
  U32,
  I16,
  U16,
  I8,
  U8,
  I64,
  U64,
  Bool,
}

/** A typed array that holds one kind of scalar. */
export type ScalarArray = Memory[Exclude<keyof Memory, 'buffer' | 'view' | 'reader'>];

const VIEWS = [
  'u8',
  'f64',
  'f32',
  'i32',
  'u32',
  'i16',
  'u16',
  'i8',
  'u8',
  'i64',
  'u64',
  'u8',
] as const;

/** The view of `memory` that holds scalars of this kind. */
export function scalarView(kind: Scalar, memory: Memory): ScalarArray {
  return memory[VIEWS[kind]];
}

/** Whether `value` is a scalar of this kind. */
export function isScalar(kind: Scalar, value: unknown): boolean {
  if (typeof value !== 'number') return isOtherScalar(kind, value);
  return kind <= Scalar.F32 || isInteger(kind, value);
}

function isInteger(kind: Scalar, value: number): boolean {
  switch (kind) {
    case Scalar.I32:
      return (value | 0) === value;
    case Scalar.U32:
      return value >>> 0 === value;
    case Scalar.I16:
      return (value << 16) >> 16 === value;
    case Scalar.U16:
      return (value & 0xffff) === value;
    case Scalar.I8:
      return (value << 24) >> 24 === value;
    case Scalar.U8:
      return (value & 0xff) === value;
    default:
      return false;
  }
}

function isOtherScalar(kind: Scalar, value: unknown): boolean {
  if (typeof value !== 'bigint') return kind === Scalar.Bool && typeof value === 'boolean';
  if (kind === Scalar.I64) return BigInt.asIntN(64, value) === value;
  return kind === Scalar.U64 && BigInt.asUintN(64, value) === value;
}

/** The error for a `value` that is not a scalar of this kind. */
export function scalarError(kind: Scalar, value: unknown): Error {
  return encodeError(mismatch(kind === Scalar.Bool ? 'bool' : VIEWS[kind], value));
}

/** Stores a checked `value` at `index` of its kind's view. */
export function storeScalar(kind: Scalar, memory: Memory, index: number, value: unknown): void {
  if (kind === Scalar.F64) memory.f64[index] = value as number;
  else storeOtherScalar(kind, memory, index, value);
}

function storeOtherScalar(kind: Scalar, memory: Memory, index: number, value: unknown): void {
  if (kind === Scalar.F32) memory.f32[index] = value as number;
  else if (kind <= Scalar.U32) memory.i32[index] = value as number;
  else if (kind <= Scalar.U16) memory.i16[index] = value as number;
  else if (kind <= Scalar.U8) memory.i8[index] = value as number;
  else if (kind <= Scalar.U64) memory.i64[index] = value as bigint;
  else memory.u8[index] = value ? 1 : 0;
}

/** Loads the scalar at `index` of its kind's view. */
export function loadScalar(kind: Scalar, memory: Memory, index: number): unknown {
  return kind === Scalar.F64 ? memory.f64[index] : loadOtherScalar(kind, memory, index);
}

function loadOtherScalar(kind: Scalar, memory: Memory, index: number): unknown {
  switch (kind) {
    case Scalar.F32:
      return memory.f32[index];
    case Scalar.I32:
      return memory.i32[index];
    case Scalar.U32:
      return memory.u32[index];
    case Scalar.I16:
      return memory.i16[index];
    case Scalar.U16:
      return memory.u16[index];
    case Scalar.I8:
      return memory.i8[index];
    case Scalar.U8:
      return memory.u8[index];
    case Scalar.I64:
      return memory.i64[index];
    case Scalar.U64:
      return memory.u64[index];
    default:
      return memory.u8[index] !== 0;
  }
}
