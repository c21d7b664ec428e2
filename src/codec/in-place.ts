import { putAny } from './any/encode.js';
import { encodeError, Oversize } from './failure.js';
import type { Memory } from './memory.js';
import { type Put, Stage } from './staging.js';
import type { InPlace } from './types.js';

/**
 * Encodes straight into a ring, which saves a third of a small message's cost. If the message outgrows
 * its room, or a getter on it sends, the writer moves to a buffer of its own and goes on there at the
 * same offsets. So the value is still read only once.
 */
export class RingEncoder implements InPlace {
  // A stage, though it stages nothing, so that generated code meets only one class of writer.
  private readonly out = new Stage();

  constructor(
    private readonly memory: Memory,
    private readonly format: { put: Put },
  ) {
    this.out.aim(memory);
  }

  encode(value: unknown, offset: number, room: number, limit: number): number {
    const { out } = this;
    out.startAt(offset, room, limit);
    out.busy = true;
    try {
      // The default codec has a call site of its own, so that it is inlined.
      const { put } = this.format;
      if (put === putAny) out.any(value);
      else put(out, value);
    } catch (thrown) {
      out.busy = false;
      out.forget();
      out.aim(this.memory);
      const isOversize = thrown instanceof Oversize;
      throw encodeError(isOversize ? new Oversize(thrown.size - offset, limit) : thrown);
    }
    out.busy = false;
    return out.at - offset;
  }

  moveOut(): boolean {
    const { out } = this;
    if (out.busy === false) return false;
    if (out.u8 === this.memory.u8) out.reallocate(out.capacity);
    return true;
  }

  takeMoved(): Uint8Array | undefined {
    const { out, memory } = this;
    if (out.u8 === memory.u8) return undefined;
    const message = out.u8.subarray(out.base, out.at);
    out.aim(memory);
    return message;
  }
}
