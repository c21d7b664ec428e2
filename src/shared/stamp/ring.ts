import { Scalar } from '../../codec/scalar.js';
import type { SharedChannel } from '../channel.js';
import { align, GateBit, GateNumber, wordsFor } from '../layout.js';
import { Slots, slotCount } from '../slots.js';
import type { Spec } from '../spec.js';
import type { Gate } from '../waiting/gate.js';

// The ring for many senders: `mpsc`, `mpmc`, `oneshot`, and each mailbox of a `topic`.
//
//   head      one line    the next position to receive     receivers move it by compare-and-swap
//   hints     one line    the tail, roughly; who looked last    senders write
//   stamps    a word for each slot                         senders write; receivers only read
//   slots     see `Slots`
//   claim     in each sender's seat: the ring, position and last byte that it is about to claim
//   pin       in each receiver's seat: the position that it is reading, where receivers compete
//
// There is no tail word. The tail is the first slot whose stamp is from the previous lap, and a
// sender takes it with one compare-and-swap that writes its own id there:
//
//   last lap's stamp --> Claimed(id) --> Ready(lap)    by the sender, once the message is written
//          |                  `--------> Void(lap)     if its codec threw, or by a survivor
//          `-----------> End(lap)                      by a receiver, to seal the ring
//
// So a claim always names its owner. When the owner dies, a survivor voids the claim, and receivers
// step over it. Other senders never wait for a claim: they read where its bytes end from the owner's
// seat, and take the next slot. `End` takes a slot like any message, which orders it against each.
//
// A sender that has no other beside it needs no claim. It writes, then swaps straight to `Ready`.
//
// Receivers own nothing that could block another. A sole receiver reads, then moves the head.
// Competing receivers do the same for a scalar, and discard it if the swap fails. For bytes they pin
// the position, move the head, read, and unpin. Senders keep behind the pins of live receivers.
//
// Each side opens the other's gate after its swap, and reads it without an atomic. That is safe because
// a sleeper, once it has armed the gate, rewrites the word that it waits to see swapped. If the rewrite
// came first, the swap read it, which orders the plain read after the arming. If it came second, the
// sleeper's look sees the swap.

export const enum Stamp {
  Ready,
  Void,
  Claimed,
  End,
  Mask = 3,
  Bits = 2,
}

export const enum StampWord {
  /** From the start of the ring. */
  Head = 0,
  TailHint = 32,
  /** The stamp of the last sender to look at the ring. Any other has to look again. */
  LastSender,
  /** One past the position of a recent void. */
  VoidHint,
  Stamps = 64,
  /** From the start of a sender's seat. */
  ClaimRing = 16,
  ClaimPosition,
  ClaimEnd,
  /** From the start of a receiver's seat: `position << 1 | 1`, or 0. */
  Pin = 16,
}

/** What both ends know of a ring, and the steps that either may take. */
export class StampRing {
  readonly words: Int32Array;
  readonly slots: Slots;
  readonly mask: number;
  readonly room: Gate;

  constructor(
    readonly channel: SharedChannel,
    readonly offset: number,
    kind: Scalar,
    readonly message: Gate = channel.gate(GateNumber.Message),
  ) {
    const { spec } = channel;
    this.words = channel.words;
    this.slots = new Slots(
      channel.memory,
      offset + StampWord.Stamps + wordsFor(4 * slotCount(spec)),
      spec,
      kind,
      channel.offsets.spill,
    );
    this.mask = this.slots.mask;
    this.room = channel.gate(GateNumber.Room);
  }

  static words(spec: Spec, kind: Scalar): number {
    return StampWord.Stamps + wordsFor(4 * slotCount(spec)) + Slots.words(spec, kind);
  }

  stampAt(position: number): number {
    return this.offset + StampWord.Stamps + (position & this.mask);
  }

  /** The `Ready` stamp for `position`. It is 0 for the lap before the first, as memory starts. */
  ready(position: number): number {
    return ((position | this.mask) + 1) | 0;
  }

  stamp(position: number): number {
    return Atomics.load(this.words, this.stampAt(position));
  }

  head(): number {
    return Atomics.load(this.words, this.offset + StampWord.Head);
  }

  tailHint(): number {
    return Atomics.load(this.words, this.offset + StampWord.TailHint);
  }

  /** Moves the head on from `position`, unless someone else has. It calls nothing: see `stack.ts`. */
  advance(position: number): boolean {
    const { words, room } = this;
    const at = this.offset + StampWord.Head;
    if (Atomics.compareExchange(words, at, position, (position + 1) | 0) !== position) return false;
    if ((words[room.offset] & GateBit.Armed) !== 0) {
      Atomics.add(words, room.offset, GateBit.Armed);
      Atomics.notify(words, room.offset);
    }
    return true;
  }

  /** Rewrites, unchanged, the word that must be swapped before a sleeper on `gate` can go on. */
  rewriteFor(gate: Gate): void {
    let position = Atomics.or(this.words, this.offset + StampWord.Head, 0);
    while (gate === this.message) {
      const stamp = Atomics.or(this.words, this.stampAt(position), 0);
      const head = this.head();
      // Other receivers may take what is ready, so it is the first slot that is not which counts.
      if (((head - position) | 0) > 0) position = head;
      else if ((stamp & ~Stamp.Void) === this.ready(position)) position = (position + 1) | 0;
      else return;
    }
  }

  /** The byte at which the message at `position` starts, once the one before is not just claimed. */
  startOf(position: number): number {
    const { slots } = this;
    return slots.kind === Scalar.None ? align(Atomics.load(this.words, slots.at(position - 1))) : 0;
  }

  /** The first position from `head` that is free or `End`. Undefined if `head` is a lap out of date. */
  tail(head: number): number | undefined {
    const hinted = (this.tailHint() - head) | 0;
    // The hint is written without an atomic, so it counts only if the slot before it is taken.
    const isSound = hinted > 0 && hinted <= this.mask && !this.isFree(head + hinted - 1);
    for (let count = isSound ? hinted : 0; count <= this.mask; count++) {
      if (this.isFree(head + count)) return (head + count) | 0;
    }
    return undefined;
  }

  /** How many slots from `head` up to `tail` are void. It looks only if one was voided lately. */
  voids(head: number, tail: number): number {
    const reach = (Atomics.load(this.words, this.offset + StampWord.VoidHint) - head) | 0;
    if (reach <= 0 || reach > this.mask) return 0;
    let voids = 0;
    for (let position = head; position !== tail; position = (position + 1) | 0) {
      if (this.stamp(position) === (this.ready(position) | Stamp.Void)) voids++;
    }
    return voids;
  }

  /** How many messages are waiting or being written, and whether their bytes fill the budget. */
  usage(): { length: number; isFull: boolean } {
    for (;;) {
      const head = this.head();
      const tail = this.tail(head);
      if (tail === undefined) continue;
      const length = ((tail - head) | 0) - this.voids(head, tail);
      const hasBytes = this.slots.fits(this.startOf(head), this.startOf(tail), 1);
      if (this.head() === head)
        return { length, isFull: length >= this.channel.spec.capacity || !hasBytes };
    }
  }

  /** Puts `End` at the tail. */
  cut(): void {
    for (;;) {
      const tail = this.tail(this.head());
      if (tail === undefined) continue;
      const stamp = this.stamp(tail);
      if ((stamp & Stamp.Mask) === Stamp.End) return;
      if ((stamp & ~Stamp.Void) !== (tail & ~this.mask)) continue;
      if (
        Atomics.compareExchange(
          this.words,
          this.stampAt(tail),
          stamp,
          this.ready(tail) | Stamp.End,
        ) === stamp
      )
        return;
    }
  }

  /** Voids the claim, if any, that sender `id` has announced in the seat at `seat`. */
  voidClaim(seat: number, id: number): void {
    const { words, slots } = this;
    const position = Atomics.load(words, seat + StampWord.ClaimPosition);
    const end = Atomics.load(words, seat + StampWord.ClaimEnd);
    const hasBytes = slots.kind === Scalar.None;
    const oldEnd = hasBytes ? Atomics.load(words, slots.at(position)) : 0;
    if (this.stamp(position) !== claimOf(id)) return;
    // Swaps, not stores: another survivor may have finished, and the slot be in use again.
    if (hasBytes) Atomics.compareExchange(words, slots.at(position), oldEnd, end);
    const hintAt = this.offset + StampWord.VoidHint;
    const ahead = (Atomics.load(words, hintAt) - position) | 0;
    if (ahead <= 0 || ahead > this.mask) Atomics.store(words, hintAt, position + 1);
    Atomics.compareExchange(
      words,
      this.stampAt(position),
      claimOf(id),
      this.ready(position) | Stamp.Void,
    );
    this.message.open();
    this.room.open();
  }

  private isFree(position: number): boolean {
    const stamp = this.stamp(position);
    return (stamp & ~Stamp.Void) === (position & ~this.mask) || (stamp & Stamp.Mask) === Stamp.End;
  }
}

export function claimOf(id: number): number {
  return (id << Stamp.Bits) | Stamp.Claimed;
}
