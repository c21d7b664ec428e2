import type { Memory } from '../codec/io/memory.js';
import { Scalar, type ScalarArray, scalarView } from '../codec/scalar.js';
import { budgetOf, byteRings } from './byte-rings.js';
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
 * `mask`. A scalar lives in its slot. For any other codec a slot holds the count of bytes at which its
 * message ends, and a byte beside the slots says which of the rings of `byte-rings.ts` it is in.
 */
export class Slots {
  /** There are at least two slots more than the capacity. One keeps the end of the last message read. */
  readonly mask: number;
  /** The index of slot 0 in the scalar's view of memory, or else in its words. */
  readonly first: number;
  /** The most bytes that may wait, unless they are one message. */
  readonly budget: number;
  /** As many as that, or as the first ring holds. */
  private readonly firstBudget: number;
  private readonly runs: ({ slot: number; count: number; view: ScalarArray } | undefined)[] = [];
  private readonly slotBytes: number;
  private readonly byteMask: number;
  private readonly firstByte: number;
  private readonly overhang: number;
  /** The rings after the first, and the place in memory of the bytes that name one, if there are any. */
  private readonly rings: { address: number; size: number }[] = [];
  private readonly levelsAt: number;
  /** The slots, if they hold scalars. */
  readonly scalars: ScalarArray;

  constructor(
    private readonly memory: Memory,
    offset: number,
    spec: Spec,
    readonly kind: Scalar,
    spill: number,
  ) {
    const count = slotCount(spec);
    const view = kind === Scalar.None ? memory.i32 : scalarView(kind, memory);
    this.mask = count - 1;
    this.slotBytes = view.BYTES_PER_ELEMENT;
    this.first = ((4 * offset) / this.slotBytes) | 0;
    this.scalars = view.subarray(this.first, this.first + count);
    this.budget = budgetOf(spec);
    const [first, ...others] = byteRings(spec);
    this.firstBudget = Math.min(this.budget, first.size);
    this.overhang = first.overhang;
    this.byteMask = first.size - 1;
    this.levelsAt = others.length === 0 ? 0 : 4 * (offset + wordsFor(4 * count));
    this.firstByte = 4 * (offset + wordsFor(4 * count) + (others.length && wordsFor(count)));
    let address = 4 * spill;
    for (const { size, overhang } of others) {
      this.rings.push({ address, size });
      address += size + overhang;
    }
  }

  static words(spec: Spec, kind: Scalar): number {
    const count = slotCount(spec);
    if (kind !== Scalar.None) return wordsFor(8 * count);
    const [{ size, overhang }, ...others] = byteRings(spec);
    return wordsFor(4 * count) + (others.length && wordsFor(count)) + wordsFor(size + overhang);
  }

  /** The index of the slot for `position`. */
  at(position: number): number {
    return this.first + (position & this.mask);
  }

  /** The byte at which the message at `position` starts. */
  startOf(position: number): number {
    return align(this.memory.i32[this.at(position - 1)]);
  }

  /** The place in memory, in the first ring, of byte `start`. */
  address(start: number): number {
    return this.firstByte + (start & this.byteMask);
  }

  /** The place in memory of the message at `position`, which starts at byte `start`. */
  find(position: number, start: number): number {
    const level = this.levelsAt === 0 ? 0 : this.memory.u8[this.levelsAt + (position & this.mask)];
    return level === 0 ? this.address(start) : this.addressIn(level, start);
  }

  /** Chooses the place in memory for a message at `position` that `fits`. */
  place(position: number, floor: number, start: number, size: number): number {
    const isFirst = this.fitsFirst(floor, start, size);
    const level = isFirst ? 0 : this.levelFor(backlog(floor, start) + align(size));
    this.setLevel(position, level);
    return level === 0 ? this.address(start) : this.addressIn(level, start);
  }

  setLevel(position: number, level: number): void {
    if (this.levelsAt === 0) return;
    const at = this.levelsAt + (position & this.mask);
    // A write would take the cache line from the receiver, and most change nothing.
    if (this.memory.u8[at] !== level) this.memory.u8[at] = level;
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
    const { slotBytes, first, mask } = this;
    const { u8 } = this.memory;
    for (let i = 0; i < count; i += Warm.LineBytes / slotBytes) {
      u8[(first + ((position + i) & mask)) * slotBytes] = 0;
    }
  }

  /** Warms free bytes after those in use, from `floor` to `end`. */
  warmBytes(floor: number, end: number): void {
    const { firstByte, byteMask } = this;
    const { u8 } = this.memory;
    const free = Math.min(byteMask + 1 - backlog(floor, end), Warm.Bytes);
    for (let i = 0; i < free; i += Warm.LineBytes) u8[firstByte + ((end + i) & byteMask)] = 0;
  }

  /** How many bytes from `start` on are free in the first ring, in one piece and within budget. */
  room(floor: number, start: number): number {
    return (
      Math.min(
        Math.max(this.firstBudget - backlog(floor, start), 0),
        this.untilEnd(start) + this.overhang,
      ) & ~7
    );
  }

  /** How many bytes there are from `start` to the end of the first ring. */
  untilEnd(start: number): number {
    return this.byteMask + 1 - (start & this.byteMask);
  }

  /** Whether `size` more bytes fit, when those from `floor` to `start` are in use. */
  fits(floor: number, start: number, size: number): boolean {
    return start === floor || backlog(floor, start) + align(size) <= this.budget;
  }

  /** Whether they fit the first ring. If not, find out afresh where `floor` is before using another. */
  fitsFirst(floor: number, start: number, size: number): boolean {
    return backlog(floor, start) + align(size) <= this.firstBudget;
  }

  private levelFor(bytes: number): number {
    const index = this.rings.findIndex(({ size }) => size >= bytes);
    return index < 0 ? this.rings.length : index + 1;
  }

  private addressIn(level: number, start: number): number {
    const { address, size } = this.rings[level - 1];
    return address + (start & (size - 1));
  }
}

export function slotCount(spec: Spec): number {
  return powerOfTwo(spec.capacity + 2);
}

/**
 * How many bytes lie from `floor` to `start`. A floor from a receiver that is out of date may be any
 * way back, so of several, only this tells which is furthest.
 */
export function backlog(floor: number, start: number): number {
  return (start - floor) >>> 0;
}
