// Every shared channel is one SharedArrayBuffer that starts the same way. A line is 128 bytes, so
// that words written by different threads never share a cache line or its prefetched neighbour.
//
//   reasons   for each side, the first reason that one of its handles closed with
//   header    one line, read on every call and written only when a handle comes or goes
//   dropped   one line: a 64-bit count of messages lost to the overflow policy
//   gates     one line each: the words that threads sleep on
//   seats     one line for each possible handle, receivers first: who holds it, and its cursor
//   body      the topology's own: a ring, mailboxes or cells
//   table     the codec's own, if it has one
//   spill     for large messages and long backlogs. It is only reserved: see `buffer.ts`.
//
// Memory starts as zeros, and zeros are a valid empty channel, so a page is first touched when used.
// Offsets are in 32-bit words unless their name says bytes. Other files give theirs as plain
// numbers, because the bundler inlines an enum only if it refers to no other file.

export const enum Side {
  Sender,
  Receiver,
}

export const enum Size {
  Line = 32,
  ReasonBytes = 16384,
  Reason = ReasonBytes / 4,
  /** A seat's number takes this many bits, which limits the handles on a side. */
  SeatBits = 10,
}

export const enum Header {
  /** They come first so that what every channel uses shares a page. */
  Reasons = 0,
  /** Goes up after every change to a seat, to `Sealed` or to a subscription. */
  Version = 2 * Size.Reason,
  /** 1 once a receiver has sealed the channel. */
  Sealed,
  /** The last ticket issued. */
  Tickets,
  GateCount,
  /** By side: the offset of its first seat. */
  Seats,
  /** By side: how many of its seats have ever been taken. */
  SeatsUsed = Seats + 2,
  /** By side: a `ReasonState`, or the ticket of the reason's writer shifted left by 2. */
  ReasonState = SeatsUsed + 2,
  /** By side: the length of its reason in bytes. */
  ReasonLength = ReasonState + 2,
  Dropped = Version + Size.Line,
  Gates = Dropped + Size.Line,
}

export const enum ReasonState {
  None,
  Writing,
  Written,
  /** Some call has failed with it. */
  Heard,
  Bits = 2,
  Mask = 3,
}

/** The words of a seat. */
export const enum SeatWord {
  /** `ticket << Holding.Bits | Holding`. The ticket names the token that the handle came through. */
  State,
  /**
   * The tickets of the workers whose death ends this seat's worker too. Unused places are 0. They are
   * negated where the seat came from those workers by a token that has not been linked there.
   */
  Ancestors,
  AncestorCount = 15,
  /** The words from here on, 16 to 27, belong to the topology. */
  Own = Ancestors + AncestorCount,
  /** Two pairs of words that are not the seat's, and only kept here: see `pulse.ts`. */
  Pulses = 28,
  PulseCount = 2,
}

export const enum Ticket {
  /** The handles that a channel starts with have this one, and so do their clones. */
  Maker = 1,
}

export const enum Holding {
  Free,
  /** Taken by `clone`, which is still filling it in. */
  Reserved,
  /** Held by a handle. */
  Attached,
  /** Held by a token. */
  Transferred,
  /** Its holder has stopped. The first survivor to notice tidies up after it and frees it. */
  Abandoned,
  /** Closed, but its holder may be in the middle of a call. Nothing that it has claimed is reused. */
  Leaving,
  Bits = 3,
  Mask = 7,
}

/** The gates that every channel has. A topology may add more. */
export const enum GateNumber {
  /** Senders wait here for room. */
  Room,
  /** Receivers wait here for a message. */
  Message,
  /** `closed()` waits here for a change of handles. */
  Closure,
  Count,
}

/** A gate is a count of wake-ups, shifted left by 1, and this flag. */
export const enum GateBit {
  Armed = 1,
  Count = 2,
}

/** Rounds a size in bytes up to the boundary on which messages start. */
export function align(bytes: number): number {
  return (bytes + 7) & ~7;
}

/** The number of words in the whole lines that hold `bytes`. */
export function wordsFor(bytes: number): number {
  return Math.ceil(bytes / (4 * Size.Line)) * Size.Line;
}

export function powerOfTwo(atLeast: number): number {
  return 1 << (32 - Math.clz32(atLeast - 1));
}
