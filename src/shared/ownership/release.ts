import { GateBit, Header, Holding, ReasonState, SeatWord, type Side, Size } from '../layout.js';

// The steps that let go of seats. Any of them may be cut short by a kill and then run again.
//
// `spawn` sends the source text of these functions to its workers, to run when they exit, even if
// their own file never loaded. So each must stand alone: it may use only its arguments, globals and
// `const enum` members.

/** The seats on `side` held through `ticket` or by a worker under it: offset, state, and so on. */
export function seatsHeld(words: Int32Array, side: Side, ticket: number): number[] {
  const seats: number[] = [];
  const tickets = [ticket];
  const used = Atomics.load(words, Header.SeatsUsed + side);
  for (let index = 0; index < used; index++) {
    const seat = words[Header.Seats + side] + index * Size.Line;
    const state = Atomics.load(words, seat);
    const holding = state & Holding.Mask;
    if (holding === Holding.Free || holding === Holding.Abandoned) continue;
    const ancestors = words.subarray(seat + SeatWord.Ancestors, seat + SeatWord.Own);
    const isUnder = holding !== Holding.Reserved && ancestors.includes(ticket);
    // A reserved seat still has the ancestors of its last holder, so it goes by its ticket, which is
    // that of the seat being cloned. It comes first, so that it is never left without that seat.
    if (holding === Holding.Reserved) seats.unshift(seat, state);
    else seats.push(seat, state);
    if (!isUnder) continue;
    // The ancestors may be those of a later holder.
    if (Atomics.or(words, seat, 0) === state) tickets.push(state >>> Holding.Bits);
    else index--;
  }
  return seats.filter((_, i) => tickets.includes(seats[i | 1] >>> Holding.Bits));
}

/** Marks the seats from `seatsHeld` as abandoned, unless they have changed since. */
export function abandon(words: Int32Array, held: number[]): void {
  for (let i = 0; i < held.length; i += 2) {
    const state = held[i + 1];
    Atomics.compareExchange(words, held[i], state, (state & ~Holding.Mask) | Holding.Abandoned);
  }
}

/** Stores the side's reason, unless it has one. Takes over from a dead writer with this ticket. */
export function recordReason(
  words: Int32Array,
  side: Side,
  ticket: number,
  bytes: Uint8Array,
): void {
  const writing = (ticket << ReasonState.Bits) | ReasonState.Writing;
  const state = Atomics.compareExchange(
    words,
    Header.ReasonState + side,
    ReasonState.None,
    writing,
  );
  if (state !== ReasonState.None && state !== writing) return;
  new Uint8Array(words.buffer, 4 * (Header.Reasons + side * Size.Reason)).set(bytes);
  words[Header.ReasonLength + side] = bytes.length;
  Atomics.store(words, Header.ReasonState + side, ReasonState.Written);
}

/** Tells every handle that the seats have changed, and wakes every sleeper, armed or not. */
export function announce(words: Int32Array): void {
  Atomics.add(words, Header.Version, 1);
  for (let number = 0; number < words[Header.GateCount]; number++) {
    const gate = Header.Gates + number * Size.Line;
    Atomics.add(words, gate, GateBit.Count);
    Atomics.notify(words, gate);
  }
}
