import type { Memory } from './io/memory.js';
import type { Scalar } from './scalar.js';

/** Turns values into bytes and back. Write your own to plug in another format. */
export interface Codec<T> {
  /** How many bytes `value` takes. Throw to refuse the value. */
  size(value: T): number;
  /** Fills `bytes`, the `size(value)` bytes that the message has in the ring. Follows `size`. */
  write(value: T, bytes: Uint8Array): void;
  /** Reads a value. `bytes` is a view of the ring, valid only during the call: copy what you keep. */
  read(bytes: Uint8Array): T;
}

/** A codec for one number in a fixed slot. Its receivers can fill a typed array of kind `A`. */
export interface NumericCodec<T, A> extends Codec<T> {
  /** The typed array that holds these values. */
  readonly array: new (
    length: number,
  ) => A;
}

/** A way for a ring's only sender to encode before it knows the size, and so without a copy. */
export interface InPlace {
  /**
   * Like `measure`, but writes at `offset`, and may overwrite all up to `end`. Returns -1 if the
   * message ended up outside the ring, and then `takeMoved` must follow.
   */
  encode(value: unknown, offset: number, end: number): number;
  takeMoved(): Uint8Array;
  /** Takes an `encode` that is under way out of the ring. Returns whether one is. */
  moveOut(): boolean;
}

/** A codec as the rings drive it. No message depends on an earlier one. */
export interface Wire<T> {
  /** Which number this is, if the rings can keep it in a fixed slot. Otherwise `Scalar.None`. */
  readonly scalar: Scalar;
  /**
   * Checks `value` and returns its exact size in bytes. Throws only `EncodeError`, or
   * `MessageTooLargeError` past `limit`. Getters on the value run here, and may send in turn.
   */
  measure(value: T, limit: number): number;
  /**
   * Writes the value that this thread measured last, and may be called again to write it elsewhere.
   * `offset` is a multiple of 8, and the padding up to the next one may be overwritten. Only a
   * user's codec can throw here, as an `EncodeError`.
   */
  write(value: T, memory: Memory, offset: number, size: number): void;
  /**
   * Memory that all of a channel's handles share with their codec: `bytes` of zeros at `offset`, a
   * multiple of 128. Each thread's view of the channel uses the wire that `open` gives.
   */
  readonly table?: { readonly bytes: number; open(memory: Memory, offset: number): Wire<T> };
  inPlace?(memory: Memory, limit: number): InPlace | undefined;
  /** Reads a value that shares no memory with `memory`. Throws only `DecodeError`. */
  read(memory: Memory, offset: number, size: number): T;
}

/** The type of `codec.any`, which is a `Codec<T>` for every `T`. */
export interface AnyCodec extends Codec<unknown> {
  read<T = unknown>(bytes: Uint8Array): T;
}

/** The type of `codec.optional(c)`. As a field of a struct, its key may be left out. */
export interface OptionalCodec<T> extends Codec<T | undefined> {
  /** Tells this codec from the others in the types. */
  readonly optional: true;
}

/** The type of the values that codec `C` carries. */
export type Infer<C> = C extends { read(bytes: Uint8Array): infer T } ? T : never;

/** The name of a codec that holds one number or boolean. */
export type ScalarName = `${'i' | 'u'}${8 | 16 | 32 | 64}` | 'f32' | 'f64' | 'bool';

/** A codec as plain data. A user's codec is only marked, as `custom`. */
export type CodecDescription =
  | ScalarName
  | 'any'
  | 'string'
  | 'bytes'
  | 'custom'
  | { readonly array: CodecDescription }
  | { readonly optional: CodecDescription }
  | { readonly struct: readonly (readonly [string, CodecDescription])[] };
