import type { Memory } from '../codec/memory.js';
import { Scalar, type ScalarArray, scalarView } from '../codec/scalar.js';
import { align, powerOfTwo, wordsFor } from './layout.js';
import type { Spec } from './spec.js';

/**
 * Where a ring keeps its messages. Positions count up for ever, wrap at 2^32, and map to slots by
 * `mask`. A scalar lives in its slot. For any other codec a slot holds where its message ends in a
 * ring of bytes, and the message starts at the next multiple of 8 after the end of the one before:
 *
 *     slots    | 21 | 64 | 77 | ...
 *     bytes    |first   |second      |third | ...          ... |  overhang  |
 *              0        24           64                        size
 *
 * Byte offsets count up for ever too. A message that reaches the end of the ring runs on into the
 * overhang, and the same number of bytes at the start go unused for that lap. So every message is
 * in one piece, at any position, and its cost against the budget is just its size.
 */
export class Slots {
  /** There are at least two slots more than the capacity. One keeps the end of the last message read. */
  readonly mask: number;
  /** The index of slot 0 in the scalar's view of memory, or else in its words. */
  readonly first: number;
  /** The most bytes that may wait, unless they are one message. */
  readonly budget: number;
  private readonly byteMask: number;
  private readonly firstByte: number;
  /** The slots, if they hold scalars. */
  readonly scalars: ScalarArray;

  constructor(
    memory: Memory,
    offset: number,
    spec: Spec,
    readonly kind: Scalar,
  ) {
    const count = slotCount(spec);
    const view = kind === Scalar.None ? memory.i32 : scalarView(kind, memory);
    this.mask = count - 1;
    this.first = (4 * offset) / view.BYTES_PER_ELEMENT;
    this.scalars = view.subarray(this.first, this.first + count);
    this.budget = budgetOf(spec);
    this.byteMask = powerOfTwo(this.budget) - 1;
    this.firstByte = 4 * (offset + wordsFor(4 * count));
  }

  static words(spec: Spec, kind: Scalar): number {
    const count = slotCount(spec);
    if (kind !== Scalar.None) return wordsFor(8 * count);
    return wordsFor(4 * count) + wordsFor(powerOfTwo(budgetOf(spec)) + align(spec.maxMessageBytes));
  }

  /** The index of the slot for `position`. */
  at(position: number): number {
    return this.first + (position & this.mask);
  }

  /** The place in memory of the message that starts at byte `start`. */
  address(start: number): number {
    return this.firstByte + (start & this.byteMask);
  }

  /** Whether `size` more bytes fit, when those from `floor` to `start` are in use. */
  fits(floor: number, start: number, size: number): boolean {
    return start === floor || ((start - floor) | 0) + align(size) <= this.budget;
  }
}

export function slotCount(spec: Spec): number {
  return powerOfTwo(spec.capacity + 2);
}

function budgetOf({ bytes, capacity, maxMessageBytes }: Spec): number {
  return align(Math.min(bytes, capacity * align(maxMessageBytes)));
}
