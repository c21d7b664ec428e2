import { Scalar } from '../codec/scalar.js';
import { align, powerOfTwo } from './layout.js';
import { type Spec, usualBytes } from './spec.js';

// Messages take up a count of bytes that goes up for ever, and wraps at 2^32. Each starts at the next
// multiple of 8 after the end of the one before, and lies in a ring at that count, modulo its size:
//
//     bytes    |first   |second      |third | ...          ... |  overhang  |
//              0        24           64                        size
//
// A message that reaches the end of the ring runs on into the overhang, and the same number of bytes
// at the start go unused for that lap. So every message is in one piece, at any position, and its
// cost against the budget is just its size.
//
// A ring touches all its memory in time, however short the backlog. So there are several, each twice
// the size of the last, and a message goes in the smallest that would hold it with all that is unread.
// Then whatever it overwrites there is a whole lap older, and so has been read, wherever the messages
// between have gone. There is nothing to agree on or to undo. The last ring holds the whole budget,
// and its overhang any message. All but the first are in the spill.

export interface ByteRing {
  readonly size: number;
  readonly overhang: number;
}

const FIRST_BYTES = 1 << 20;

/** The most bytes that may wait, unless they are one message. */
export function budgetOf({ bytes, capacity, maxMessageBytes }: Spec): number {
  return align(Math.min(bytes, capacity * align(maxMessageBytes)));
}

export function byteRings(spec: Spec): ByteRing[] {
  const last = powerOfTwo(budgetOf(spec));
  const largest = align(spec.maxMessageBytes);
  const first = Math.max(usualBytes(spec.capacity), Math.min(FIRST_BYTES, last / 4));
  const rings: ByteRing[] = [];
  if (spec.spills) {
    // A message that is over the budget has a last ring to itself, so that the first stays small.
    const end = largest > Math.max(last, FIRST_BYTES) ? 2 * last : last;
    for (let size = powerOfTwo(Math.min(first, last)); size < end; size *= 2) {
      rings.push({ size, overhang: Math.min(size, largest) });
    }
  }
  return [...rings, { size: last, overhang: largest }];
}

export function spillBytes(spec: Spec, kind: Scalar): number {
  const rings = kind === Scalar.None ? byteRings(spec).slice(1) : [];
  return rings.reduce((sum, { size, overhang }) => sum + size + overhang, 0);
}
