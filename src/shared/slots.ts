import type { Memory } from '../codec/io/memory.js';
import { Scalar, type ScalarArray, scalarView } from '../codec/scalar.js';
import { align, powerOfTwo, wordsFor } from './layout.js';
import type { Spec } from './spec.js';

/**
 * A store to a line that the receiver has read waits for the other core, and the atomic after it waits
 * too. A sole sender therefore warms free memory a stretch ahead, so that those waits overlap.
 */
export const enum Warm {
  Slots = 128,
  /** The slots that go with a stretch of bytes. */
  Ends = 48,
  Bytes = 1024,
  LineBytes = 64,
}

const KEPT_RUNS = 64;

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
  private readonly runs: ({ slot: number; count: number; view: ScalarArray } | undefined)[] = [];
  private readonly slotBytes: number;
  private readonly byteMask: number;
  private readonly firstByte: number;
  private readonly overhang: number;
  /** The slots, if they hold scalars. */
  readonly scalars: ScalarArray;

  constructor(
    private readonly memory: Memory,
    offset: number,
    spec: Spec,
    readonly kind: Scalar,
  ) {
    const count = slotCount(spec);
    const view = kind === Scalar.None ? memory.i32 : scalarView(kind, memory);
    this.mask = count - 1;
    this.slotBytes = view.BYTES_PER_ELEMENT;
    this.first = ((4 * offset) / this.slotBytes) | 0;
    this.scalars = view.subarray(this.first, this.first + count);
    this.budget = budgetOf(spec);
    this.overhang = align(spec.maxMessageBytes);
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

  /** The byte at which the message at `position` starts. */
  startOf(position: number): number {
    return align(this.memory.i32[this.at(position - 1)]);
  }

  /** The place in memory of the message that starts at byte `start`. */
  address(start: number): number {
    return this.firstByte + (start & this.byteMask);
  }

  /** A view of `count` scalars from `slot` on. Batches of one size meet the same few, so they are kept. */
  run(slot: number, count: number): ScalarArray {
    const place = ((slot / count) | 0) % KEPT_RUNS;
    const kept = this.runs[place];
    if (kept?.slot === slot && kept.count === count) return kept.view;
    const view = this.scalars.subarray(slot, slot + count);
    this.runs[place] = { slot, count, view };
    return view;
  }

  /** Warms the `count` free slots from `position` on. */
  warmSlots(position: number, count: number): void {
    const { slotBytes } = this;
    for (let i = 0; i < count; i += Warm.LineBytes / slotBytes) {
      this.memory.u8[this.at(position + i) * slotBytes] = 0;
    }
  }

  /** Warms free bytes after those in use, from `floor` to `end`. */
  warmBytes(floor: number, end: number): void {
    const free = Math.min(this.byteMask + 1 - ((end - floor) | 0), Warm.Bytes);
    for (let i = 0; i < free; i += Warm.LineBytes) this.memory.u8[this.address(end + i)] = 0;
  }

  /** How many bytes from `start` on are free, in one piece, and within the budget. */
  room(floor: number, start: number): number {
    return Math.min(this.budget - ((start - floor) | 0), this.untilEnd(start) + this.overhang) & ~7;
  }

  /** How many bytes there are from `start` to the end of the ring. */
  untilEnd(start: number): number {
    return this.byteMask + 1 - (start & this.byteMask);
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
