import type { Wire } from '../codec/types.js';
import { Slots } from './slots.js';
import type { Spec } from './spec.js';

// The ring for one sender: `spsc`, and `spmc`, where each receiver reads every message.
//
//   tail     one line   position << 2 | flags    the sender moves it; receivers set the flags
//   slots               see `Slots`              the sender writes; receivers read
//   head     in each    position << 2 | flags    that receiver moves it; the sender sets the flag
//            receiver's seat
//
// A message costs each side one atomic. The sender writes the message, then moves the tail with a
// compare-and-swap that expects no flags. A receiver reads it, then moves its head the same way. Each
// side remembers how far the other had got, and looks again only when that has run out.
//
// The swap fails exactly when a flag is set, so the same instruction that publishes also finds out
// that someone sleeps, or that the ring is sealed. A sleeper arms its gate, sets `Parked` in the word
// that it waits to see move, and looks once more: see `Gate`.
//
// Nothing is ever half done. A sender killed before its swap has sent nothing, and a receiver killed
// before its swap has taken nothing.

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

/** How many messages lie between two cursors. */
export function distance(from: number, to: number): number {
  return (to - from) >> Cursor.Shift;
}
