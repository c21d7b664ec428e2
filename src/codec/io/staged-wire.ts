import { readAny } from '../any/decode.js';
import type { Format } from '../built-in.js';
import { damaged, decodeError } from '../failure.js';
import { Limit } from '../format.js';
import { nodeBuffer } from '../platform.js';
import type { Scalar } from '../scalar.js';
import { ShapeTable, TABLE_BYTES } from '../shapes/table.js';
import type { InPlace, Wire } from '../types.js';
import { RingEncoder } from './in-place.js';
import type { Memory } from './memory.js';
import type { Reader } from './reader.js';
import { stage, staged } from './staging.js';

const enum Size {
  /** A message in a ring that is larger than this is prefetched. */
  Prefetched = 512,
}

/** The wire of every built-in codec but `bytes`. One class keeps the rings' call sites fast. */
export class StagedWire implements Wire<unknown> {
  readonly table: Wire<unknown>['table'];

  /** `shapes` is the table of a wire that has been opened on a channel. */
  constructor(
    private readonly format: Format,
    readonly scalar: Scalar,
    wantsTable: boolean,
    private readonly shapes: ShapeTable | undefined,
  ) {
    this.table = wantsTable ? tableFor(format, scalar) : undefined;
  }

  measure(value: unknown, limit: number): number {
    this.shapes?.countMessage();
    return stage(this.format, value, limit, this.shapes);
  }

  write(_value: unknown, memory: Memory, offset: number): void {
    staged().copyTo(memory, offset);
  }

  inPlace(memory: Memory, limit: number): InPlace | undefined {
    // Only Node's text encoder writes to shared memory. Offsets have to leave room to double.
    const isPossible = nodeBuffer() !== null && memory.u8.length < Limit.Bytes / 2;
    return isPossible ? new RingEncoder(memory, this.format, limit, this.shapes) : undefined;
  }

  read({ reader }: Memory, offset: number, size: number): unknown {
    if (reader.table !== this.shapes) reader.table = this.shapes;
    return readWhole(this.format, reader, offset, size);
  }
}

function tableFor(format: Format, scalar: Scalar): Wire<unknown>['table'] {
  return {
    bytes: TABLE_BYTES,
    open: (memory, offset) => new StagedWire(format, scalar, false, new ShapeTable(memory, offset)),
  };
}

/** Reads the message of `size` bytes at `offset`. */
export function readWhole({ take }: Format, input: Reader, offset: number, size: number): unknown {
  input.at = offset;
  input.end = (offset + size) | 0;
  try {
    if (size > Size.Prefetched && input.table !== undefined) input.prefetch();
    // The default codec has a call site of its own, so that it is inlined.
    const value = take === readAny ? readAny(input) : take(input);
    if (input.at !== input.end) throw damaged('it goes on after its value');
    if (input.joined.end > 0) input.joined.drop();
    return value;
  } catch (thrown) {
    // First without a call, which the stack may have no room for.
    input.joined.at = input.joined.end = input.joined.partAt = 0;
    input.joined.drop();
    input.forget();
    throw decodeError(thrown);
  }
}
