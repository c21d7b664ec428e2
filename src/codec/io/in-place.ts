import { putAny } from '../any/encode.js';
import type { Format } from '../built-in.js';
import { encodeError, Oversize } from '../failure.js';
import type { ShapeTable } from '../shapes/table.js';
import type { InPlace } from '../types.js';
import type { Memory } from './memory.js';
import { Stage } from './staging.js';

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
    private readonly format: Format,
    private readonly limit: number,
    private readonly table: ShapeTable | undefined,
  ) {
    this.out.aim(memory);
  }

  encode(value: unknown, offset: number, end: number): number {
    const { out } = this;
    const { put } = this.format;
    // An exception can have kept the last message from coming back.
    if (out.u8 !== this.memory.u8) out.aim(this.memory);
    out.startAt(offset, end, this.limit);
    out.busy = true;
    try {
      if (this.table === undefined) put(out, value);
      else {
        if (out.table === undefined) out.table = this.table;
        // The default codec has a call site of its own, so that it is inlined.
        if (put === putAny) out.any(value);
        else put(out, value);
        out.finishForRing(this.format);
      }
    } catch (thrown) {
      // Without a call, which the stack may have no room for.
      out.busy = false;
      out.joined.room = out.allowance = 0;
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
    out.abandon();
    out.aim(this.memory);
    const isOversize = thrown instanceof Oversize;
    return encodeError(isOversize ? new Oversize(thrown.size - out.base, this.limit) : thrown);
  }
}
