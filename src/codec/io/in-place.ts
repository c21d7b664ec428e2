import { putAny } from '../any/encode.js';
import { encodeError, Oversize } from '../failure.js';
import type { InPlace } from '../types.js';
import type { Memory } from './memory.js';
import { type Put, Stage } from './staging.js';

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
    private readonly limit: number,
  ) {
    this.out.aim(memory);
  }

  encode(value: unknown, offset: number, end: number): number {
    const { out } = this;
    const { put } = this.format;
    out.startAt(offset, end, this.limit);
    out.busy = true;
    try {
      // The default codec has a call site of its own, so that it is inlined.
      if (put === putAny) out.any(value);
      else put(out, value);
    } catch (thrown) {
      throw this.fail(thrown);
    }
    out.busy = false;
    return out.u8 === this.memory.u8 ? out.at - offset : -1;
  }

  moveOut(): boolean {
    const { out } = this;
    if (out.busy === false) return false;
    if (out.u8 === this.memory.u8) out.reallocate(out.capacity);
    return true;
  }

  takeMoved(): Uint8Array {
    const { out } = this;
    const message = out.u8.subarray(out.base, out.at);
    out.aim(this.memory);
    return message;
  }

  private fail(thrown: unknown): Error {
    const { out } = this;
    out.busy = false;
    out.forget();
    out.aim(this.memory);
    const isOversize = thrown instanceof Oversize;
    return encodeError(isOversize ? new Oversize(thrown.size - out.base, this.limit) : thrown);
  }
}
