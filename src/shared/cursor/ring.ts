import type { Wire } from '../../codec/types.js';
import { Slots } from '../slots.js';
import type { Spec } from '../spec.js';

// The ring for one sender: `spsc`, and `spmc`, where each receiver reads every message.
//
//   tail     position << 2 | flags    the sender moves it; receivers set the flags
//   end      0, or the final tail     written once, when the ring is sealed
//   slots    see `Slots`              the sender writes; receivers read
//   head     position << 2 | flags    in each receiver's seat: it moves it; the sender sets the flag
//
// A message costs each side one atomic. The sender writes the message, then exchanges the tail. A
// receiver reads it, then exchanges its head. Each side remembers how far the other had got, and
// looks again only when that has run out.
//
// The exchange returns the flags, so the instruction that publishes also finds out that someone
// sleeps. A sleeper arms its gate, sets `Parked` in the word that it waits to see move, and looks
// once more: see `Gate`.
//
// To seal, a receiver moves the channel's version, sets `Sealed` on the tail, and proposes that tail
// as the end. A sender whose exchange finds the flag proposes the tail before its message. The first
// proposal stands for everyone, and the send has succeeded only if it is within it. No receiver reads
// a message beyond the end, since it checks the version after it loads the tail.
//
// Nothing is ever half done. A sender killed before its exchange has sent nothing, and a receiver
// killed before its exchange has taken nothing.

export const enum Cursor {
  /** The other side is asleep until this cursor moves. */
  Parked = 1,
  /** It will never move again: the ring is sealed, or the head's receiver stands by. */
  Sealed = 2,
  Flags = 3,
  Shift = 2,
  Step = 1 << Shift,
}

export const enum CursorRing {
  /** From the start of the body. */
  Tail = 0,
  End = 1,
  Slots = 32,
  /** From the start of a receiver's seat. */
  Head = 16,
}

export function cursorRingWords(spec: Spec, wire: Wire<unknown>): number {
  return CursorRing.Slots + Slots.words(spec, wire.scalar);
}

export function loadCursor(words: Int32Array, offset: number): number {
  return Atomics.load(words, offset) & ~Cursor.Flags;
}

/** The tail of the ring at `ring`, or its end if it has one. */
export function loadTail(words: Int32Array, ring: number): number {
  const tail = Atomics.load(words, ring + CursorRing.Tail);
  return (Atomics.load(words, ring + CursorRing.End) || tail) & ~Cursor.Flags;
}

/** Proposes `tail` as the end of the ring at `ring`, and returns the end that stands. */
export function proposeEnd(words: Int32Array, ring: number, tail: number): number {
  const earlier = Atomics.compareExchange(words, ring + CursorRing.End, 0, tail | Cursor.Sealed);
  return (earlier || tail) & ~Cursor.Flags;
}

/** How many messages lie between two cursors. */
export function distance(from: number, to: number): number {
  return (to - from) >> Cursor.Shift;
}
