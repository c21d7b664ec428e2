import { Scalar } from '../codec/scalar.js';
import type { Wire } from '../codec/types.js';
import { Backoff } from './backoff.js';
import { align, Header, Side, Size } from './layout.js';
import { isHeld, type Seat } from './seat.js';
import { Warm } from './slots.js';
import { claimOf, Stamp, type StampRing, StampWord } from './stamp-ring.js';

export const enum Claim {
  Taken,
  Full,
  Sealed,
}

/** One sender's way into the ring that `stamp-ring.ts` describes. */
export class StampWriter {
  /** The position of the last claim, and the place in memory for its bytes. */
  position = 0;
  private address = 0;
  private readonly words: Int32Array;
  private readonly claimed: number;
  private readonly backoff: Backoff;
  // The ring as this last saw it. Each part errs on the safe side, or makes the next claim fail.
  private tail = 0;
  /** The tail may reach this without a new look. */
  private limit = 0;
  /** The bytes from `floor` to `start` may be unread. The next message goes at `start`. */
  private floor = 0;
  private start = 0;
  /** Free memory has been warmed up to this position, or with bytes up to this byte. */
  private warm = 0;

  /** `hasPins` says that receivers may still be reading behind the head. */
  constructor(
    readonly ring: StampRing,
    private readonly seat: Seat,
    private readonly hasPins: boolean,
  ) {
    this.words = ring.words;
    this.claimed = claimOf(seat.id);
    this.backoff = new Backoff(ring.channel.spec.capacity);
  }

  /** Takes the next slot, with `size` bytes. `publish` must follow. */
  claim(size: number): Claim {
    const { ring, words, claimed } = this;
    const hasBytes = ring.slots.kind === Scalar.None;
    // Positions wrap, so what this remembers is only trusted while no other sender has been here.
    let isKnown = words[ring.offset + StampWord.LastSender] === claimed && this.fits(size);
    for (; ; isKnown = false) {
      const outcome = isKnown ? Claim.Taken : this.look(size);
      if (outcome !== Claim.Taken) return outcome;
      const { tail, start } = this;
      const seat = this.seat.offset;
      words[seat + StampWord.ClaimRing] = ring.offset;
      words[seat + StampWord.ClaimPosition] = tail;
      // Other senders, if there are any, read this one while its owner lives.
      if (hasBytes && !this.isSole()) Atomics.store(words, seat + StampWord.ClaimEnd, start + size);
      else words[seat + StampWord.ClaimEnd] = start + size;
      const free = tail & ~ring.mask;
      const seen = Atomics.compareExchange(words, ring.stampAt(tail), free, claimed);
      if (seen !== free && !this.claimVoid(seen)) continue;
      this.position = tail;
      words[ring.offset + StampWord.TailHint] = this.tail = (tail + 1) | 0;
      if (hasBytes) {
        words[ring.slots.at(tail)] = start + size;
        this.address = ring.slots.address(start);
        this.start = align(start + size);
      }
      if (((this.warm - (hasBytes ? this.start : this.tail)) | 0) < 0) this.warmAhead();
      return Claim.Taken;
    }
  }

  /** Hands the claimed slot to the receivers. False if this sender was revoked meanwhile. */
  publish(): boolean {
    const { ring, position, claimed } = this;
    const seen = Atomics.compareExchange(
      this.words,
      ring.stampAt(position),
      claimed,
      ring.ready(position),
    );
    ring.message.open();
    return seen === claimed;
  }

  /** Claims, writes and publishes a value that `wire` has just measured. */
  send<T>(wire: Pick<Wire<T>, 'write'>, value: T, size: number): Claim {
    const claim = this.claim(size);
    if (claim !== Claim.Taken) return claim;
    try {
      wire.write(value, this.ring.channel.memory, this.address, size);
    } catch (error) {
      this.ring.voidClaim(this.seat.offset, this.seat.id);
      throw error;
    }
    return this.publish() ? Claim.Taken : Claim.Sealed;
  }

  /** Claims the tail if what stood there, `seen`, is a void from the last lap. */
  private claimVoid(seen: number): boolean {
    const { ring, tail } = this;
    if (seen !== ((tail & ~ring.mask) | Stamp.Void)) return false;
    return Atomics.compareExchange(this.words, ring.stampAt(tail), seen, this.claimed) === seen;
  }

  /** Whether there is no other sender. Only a sender can make another, so that stays so meanwhile. */
  private isSole(): boolean {
    const { seat, words } = this;
    return seat.held[Side.Sender].length === 1 && words[Header.Version] === seat.version;
  }

  private warmAhead(): void {
    const { slots } = this.ring;
    // Only a sole sender knows that what is free stays free.
    const isSole = this.isSole();
    if (slots.kind === Scalar.None) {
      this.warm = isSole ? slots.warmBytes(this.floor, this.start) : (this.start + Warm.Bytes) | 0;
      return;
    }
    const count = Math.min((this.limit - this.tail) | 0, Warm.Slots);
    if (isSole) slots.warmScalars(this.tail, count);
    this.warm = (this.tail + count) | 0;
  }

  private fits(size: number): boolean {
    return ((this.limit - this.tail) | 0) > 0 && this.ring.slots.fits(this.floor, this.start, size);
  }

  /** Looks at the ring afresh. `Taken` means that there is room to try for. */
  look(size: number): Claim {
    const { ring } = this;
    this.words[ring.offset + StampWord.LastSender] = this.claimed;
    for (;;) {
      const head = ring.head();
      const tail = ring.tail(head);
      if (tail === undefined) continue;
      if ((ring.stamp(tail) & Stamp.Mask) === Stamp.End) return Claim.Sealed;
      const oldest = this.hasPins ? this.oldestPin(head, tail) : head;
      const voids = ring.voids(head, tail);
      // Voids do not count against the capacity. But two slots always stay free: one for `End`,
      // and one that says where the oldest bytes start.
      const room = Math.min(
        ring.channel.spec.capacity + voids,
        ((oldest - head) | 0) + ring.mask - 1,
      );
      this.tail = tail;
      this.limit = (head + room) | 0;
      this.floor = ring.startOf(oldest);
      this.start = this.startAt(tail);
      if (this.fits(size)) {
        if (this.backoff.pauses((this.limit - tail) | 0))
          this.backoff.report((ring.head() - head) | 0);
        return Claim.Taken;
      }
      if (voids > 0 && ring.stamp(head) === (ring.ready(head) | Stamp.Void)) {
        ring.advance(head);
        ring.room.open();
      } else if (ring.head() === head) {
        return Claim.Full;
      }
    }
  }

  /** The oldest position that a live receiver may be reading. */
  private oldestPin(head: number, tail: number): number {
    const { channel, words, mask } = this.ring;
    let behind = 0;
    for (let index = 0, used = channel.seatsUsed(Side.Receiver); index < used; index++) {
      const seat = channel.seatAt(Side.Receiver, index);
      const pin = Atomics.load(words, seat + StampWord.Pin);
      const back = (((head << 1) | 1) - pin) >> 1;
      // A pin further back than the ring can reach is from a receiver whose swap is going to fail.
      if (pin === 0 || back <= behind || back + ((tail - head) | 0) >= mask) continue;
      if (isHeld(Atomics.load(words, seat))) behind = back;
    }
    return (head - behind) | 0;
  }

  /** The byte at which a message at `tail` would start. */
  private startAt(tail: number): number {
    const { ring, words } = this;
    if (ring.slots.kind !== Scalar.None) return 0;
    const before = ring.stamp(tail - 1);
    if ((before & Stamp.Mask) !== Stamp.Claimed) return ring.startOf(tail);
    const owner = ring.channel.seatAt(
      Side.Sender,
      (before >>> Stamp.Bits) & ((1 << Size.SeatBits) - 1),
    );
    const end = Atomics.load(words, owner + StampWord.ClaimEnd);
    // If the claim has ended since, the seat may have moved on, but the slot now has the answer.
    return ring.stamp(tail - 1) === before ? align(end) : ring.startOf(tail);
  }
}
