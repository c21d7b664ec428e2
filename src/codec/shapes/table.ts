// The shapes that a channel's messages name by number. It is a hash set in the channel's memory, to
// which senders only ever add. A shape's number is its slot.
//
//   used      one line: how many words of `entries` have been handed out
//   slots     | 0 | 0 | 97 | 0 | 1 | ...       0, or 1 + the offset of an entry
//   entries   | header, descriptor | header, descriptor | ...       as a record spells them out
//
// To add a shape, a sender (1) takes words of its own with an atomic add on `used`, (2) fills them
// with plain stores, and (3) swaps their offset into the first empty slot from the shape's hash on.
// Only then does it use the number. Neither a full slot nor its entry is ever written again.
//
// - Whoever loads a full slot atomically sees the whole entry, on any processor, since (2) comes
//   before the atomic (3). A message is published after (3), so its receiver finds the slot full.
// - A sender that is killed before (3) wastes its words, which no slot names. After (3) it is done.
//   Nobody ever waits for anybody.
// - A sender that loses (3) compares the winner's shape with its own, like that of any full slot that
//   it passes. So a shape has one number, however many senders bring it.
// - An entry lasts as long as the channel. It does not matter which messages a receiver sees, when it
//   joins, or whether the sender is still there.
//
// A shape without a number is spelled out in the message, so a full table costs only time. To keep
// room for common shapes, each step into its second half doubles the uses that a newcomer must show.

import { emptySlots } from '../../core/slots.js';
import { damaged } from '../failure.js';
import { Tag } from '../format.js';
import type { Memory } from '../io/memory.js';
import { Reader } from '../io/reader.js';
import { readShape } from './cache.js';
import type { Shape } from './shape.js';

/** Sizes and offsets in words. */
const enum Table {
  Used = 0,
  Slots = 32,
  SlotCount = 4096,
  Entries = Slots + SlotCount,
  EntryWords = 65536,
  /** An entry takes at least this, so that half of the slots stay empty and every search ends. */
  LeastEntry = 32,
}

const enum Admit {
  /** A thread's first messages on a channel leave the table's pages untouched. */
  AfterMessages = 4,
  /** The uses that a shape must show while the table is at most half full. */
  Uses = 1,
  /** The words after which that doubles, as a shift. */
  StepBits = 11,
  Never = 0x3fffffff,
}

export const TABLE_BYTES = 4 * (Table.Entries + Table.EntryWords);

/** Stands in for `known` until a table is first used. */
const NONE_KNOWN = /* @__PURE__ */ emptySlots<Shape>(Table.SlotCount);

/** One thread's view of a channel's table. */
export class ShapeTable {
  /** The shapes of the full slots that this thread has looked at. */
  private known = NONE_KNOWN;
  private usesNeeded: number = Admit.Never;
  private messages = 0;
  private readonly base: number;

  constructor(
    private readonly memory: Memory,
    offset: number,
  ) {
    this.base = offset >>> 2;
  }

  /** Call before each message that is encoded outside the ring. The first ones all are. */
  countMessage(): void {
    if (this.messages <= Admit.AfterMessages && this.messages++ === Admit.AfterMessages) {
      this.usesNeeded = Admit.Uses;
    }
  }

  /** The word that begins a record of `shape`, or 0 if the shape has no number. */
  headerOf(shape: Shape): number {
    const slot = shape.hash & (Table.SlotCount - 1);
    return this.known[slot] === shape ? Tag.Numbered | (slot << 8) : this.search(shape, slot);
  }

  /** The shape with the number `slot`. */
  shapeAt(slot: number): Shape {
    return this.known[slot] ?? this.load(slot);
  }

  private search(shape: Shape, from: number): number {
    let slot = from;
    while (this.known[slot] !== shape) {
      if (this.known[slot] === undefined) return this.add(shape, from);
      slot = (slot + 1) & (Table.SlotCount - 1);
    }
    return Tag.Numbered | (slot << 8);
  }

  /** Finds or adds `shape` in the table itself, if it is common enough. */
  private add(shape: Shape, from: number): number {
    if (shape.writes < this.usesNeeded) return 0;
    const { i32 } = this.memory;
    let entry = 0;
    for (let slot = from; ; slot = (slot + 1) & (Table.SlotCount - 1)) {
      const at = this.base + Table.Slots + slot;
      if (Atomics.load(i32, at) === 0) {
        entry ||= this.store(shape);
        if (entry === 0) return 0;
        if (Atomics.compareExchange(i32, at, 0, entry) === 0) return this.learn(slot, shape);
      }
      if (this.shapeAt(slot).descriptor === shape.descriptor) return this.learn(slot, shape);
    }
  }

  private learn(slot: number, shape: Shape): number {
    if (this.known === NONE_KNOWN) this.known = emptySlots(Table.SlotCount);
    this.known[slot] = shape;
    return Tag.Numbered | (slot << 8);
  }

  /** Writes an entry and returns what a slot holds for it, or 0 if there is no room for this shape. */
  private store({ words, writes }: Shape): number {
    const { i32 } = this.memory;
    const size = Math.max(words.length, Table.LeastEntry);
    this.usesNeeded = usesNeededAt(Atomics.load(i32, this.base + Table.Used));
    if (writes < this.usesNeeded) return 0;
    const offset = Atomics.add(i32, this.base + Table.Used, size);
    if (offset + size > Table.EntryWords) return 0;
    const { view } = this.memory;
    const start = this.base + Table.Entries + offset;
    for (let i = 0; i < words.length; i++) view.setInt32(4 * (start + i), words[i], true);
    return offset + 1;
  }

  private load(slot: number): Shape {
    const { i32, view, u8 } = this.memory;
    const entry = slot < Table.SlotCount ? Atomics.load(i32, this.base + Table.Slots + slot) : 0;
    if (entry === 0) throw damaged('a record names keys that were never given');
    const input = new Reader(view, u8);
    input.at = 4 * (this.base + Table.Entries + entry - 1);
    input.end = 4 * this.base + TABLE_BYTES;
    const shape = readShape(input, input.word());
    this.learn(slot, shape);
    return shape;
  }
}

function usesNeededAt(used: number): number {
  if (used >= Table.EntryWords) return Admit.Never;
  return Admit.Uses << Math.max(0, (used - Table.EntryWords / 2) >> Admit.StepBits);
}
