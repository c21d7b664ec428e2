import { MessageTooLargeError } from '../../core/errors.js';
import type { Layout } from '../built-in.js';
import { decodeError, describeValue, encodeError, Refusal } from '../failure.js';
import type { Memory } from '../io/memory.js';
import { nodeBuffer } from '../platform.js';
import { Scalar } from '../scalar.js';
import type { Codec, Wire } from '../types.js';

/** Throws unless `codec` has a codec's methods. `role` names it in the error. */
export function assertCodec(codec: unknown, role: string): asserts codec is Codec<unknown> {
  const { size, write, read } = Object(codec);
  if ([size, write, read].every((method) => typeof method === 'function')) return;
  throw new TypeError(
    `${role} must be a codec, such as codec.f64 or an object with the methods size, write and ` +
      `read, but is ${typeof codec === 'object' && codec ? 'another object' : describeValue(codec)}`,
  );
}

function sizeOf<T>(codec: Codec<T>, value: T): number {
  const size = codec.size(value);
  if (Number.isInteger(size) && size >= 0) return size;
  throw new Refusal(`the codec's size must return a count of bytes, not ${describeValue(size)}`);
}

/** Drives a user's codec straight on a ring. */
export class CustomWire<T> implements Wire<T> {
  readonly scalar = Scalar.None;
  /** Whether the codec is writing to a place in the ring that has yet to be published. */
  private busy = false;

  constructor(private readonly codec: Codec<T>) {}

  measure(value: T, limit: number): number {
    let size: number;
    try {
      if (this.busy) throw reentered();
      size = sizeOf(this.codec, value);
    } catch (thrown) {
      throw encodeError(thrown);
    }
    if (size > limit) throw new MessageTooLargeError(size, limit);
    return size;
  }

  write(value: T, memory: Memory, offset: number, size: number): void {
    this.busy = true;
    try {
      const window = new Uint8Array(memory.buffer, offset, size);
      const bytes = isRefused(memory) ? new Uint8Array(size) : window;
      this.codec.write(value, bytes);
      if (bytes !== window) window.set(bytes);
    } catch (thrown) {
      throw encodeError(thrown);
    } finally {
      this.busy = false;
    }
  }

  read(memory: Memory, offset: number, size: number): T {
    try {
      const window = new Uint8Array(memory.buffer, offset, size);
      return this.codec.read(isRefused(memory) ? window.slice() : window);
    } catch (thrown) {
      throw decodeError(thrown);
    }
  }
}

/** Whether the platform's own APIs, such as `encodeInto`, may refuse a window on this buffer. */
function isRefused({ buffer }: { buffer: ArrayBufferLike }): boolean {
  return nodeBuffer() === null && (buffer as SharedArrayBuffer).growable === true;
}

function reentered(): Error {
  return new Error("a codec's write cannot send on its own channel");
}

/** A user's codec inside a built-in one: its size, then its bytes. */
export function customLayout(codec: Codec<unknown>): Layout {
  return {
    description: 'custom',
    put(out, value) {
      // Not a window on the writer's buffer, which may be a ring, and move while the codec runs.
      const size = sizeOf(codec, value);
      out.expect(4 + size);
      const bytes = new Uint8Array(size);
      codec.write(value, bytes);
      out.word(bytes.length);
      out.bytes(bytes);
    },
    take(input) {
      const size = input.word() >>> 0;
      const at = input.takePadded(size);
      const window = input.u8.subarray(at, at + size);
      return codec.read(isRefused(window) ? window.slice() : window);
    },
  };
}
