import { MessageTooLargeError } from '../../core/errors.js';
import { typedArrayKind } from '../any/inspect.js';
import { assertFits, register } from '../built-in.js';
import { encodeError, mismatch, Refusal } from '../failure.js';
import { copyBytes, sliceBytes } from '../io/copy.js';
import { Scalar } from '../scalar.js';
import type { Codec, Wire } from '../types.js';

function checked(value: unknown): Uint8Array {
  if (typedArrayKind(value) !== 'Uint8Array') throw mismatch('bytes', value);
  const bytes = value as Uint8Array;
  if (bytes.length === 0 && isDetached(bytes)) throw new Refusal('its buffer is detached');
  return bytes;
}

function isDetached(bytes: Uint8Array): boolean {
  try {
    bytes.at(0);
    return false;
  } catch {
    return true;
  }
}

function sizeOf(value: unknown): number {
  try {
    return checked(value).length;
  } catch (thrown) {
    throw encodeError(thrown);
  }
}

/** A whole message is the bytes themselves, so they go to the ring in one copy. */
export const bytesWire: Wire<Uint8Array> = {
  scalar: Scalar.None,
  measure(value, limit) {
    const size = sizeOf(value);
    if (size > limit) throw new MessageTooLargeError(size, limit);
    return size;
  },
  write(value, memory, offset, size) {
    // Another thread can grow a view of shared memory after it was measured.
    copyBytes(value.length > size ? value.subarray(0, size) : value, memory.u8, offset);
  },
  read: (memory, offset, size) => sliceBytes(memory.u8, offset, offset + size),
};

export const bytes = /* @__PURE__ */ register<Codec<Uint8Array>>(
  {
    size: sizeOf,
    write(value, target) {
      assertFits(sizeOf(value), target);
      target.set(value);
    },
    read: (source) => new Uint8Array(source),
  },
  {
    wire: bytesWire,
    layout: {
      description: 'bytes',
      put(out, value) {
        out.word(checked(value).length);
        out.bytes(value as Uint8Array);
      },
      take: (input) => input.bytes(input.word() >>> 0),
    },
  },
);
