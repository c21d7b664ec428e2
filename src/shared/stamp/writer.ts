import { Scalar, storeScalar } from '../../codec/scalar.js';
import type { Wire } from '../../codec/types.js';
import { align, GateBit, Header, Side, Size } from '../layout.js';
import { mayBeInUse, type Seat } from '../ownership/seat.js';
import { backlog, Warm } from '../slots.js';
import { Backoff, giveWay } from '../waiting/backoff.js';
import { claimOf, Stamp, type StampRing, StampWord } from './ring.js';

export const enum Claim {
  Taken,
  Full,
  Sealed,
}

/** One sender's way into the ring that `ring.ts` describes. */
export class StampWriter {
  /** The position of the last claim, and the byte at which it ends. */
  private position = 0;
  private end = 0;
  /** The version at which this was the only sender, and looked at the ring. */
  private aloneAt: number;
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
    this.aloneAt = (seat.version - 1) | 0;
    this.backoff = new Backoff(ring.channel.spec.capacity, ring.channel.spec.wait);
  }

  /** Claims, writes and publishes a scalar, or a value that `wire` has just measured. */
  send<T>(wire: Pick<Wire<T>, 'write'>, value: T, size: number): Claim {
    const { ring, words } = this;
    const { slots } = ring;
    const isAlone =
      this.aloneAt === words[Header.Version] && this.fitsFirst(size) && this.isTailFree();
    try {
      if (isAlone) this.prepare(size);
      const claim = isAlone ? Claim.Taken : this.contend(size);
      if (claim !== Claim.Taken) return claim;
      const { position } = this;
      if (slots.kind !== Scalar.None)
        storeScalar(slots.kind, ring.channel.memory, slots.at(position), value);
      else
        ring.channel.write(
          this.seat,
          value,
          slots.place(position, this.floor, this.start, size),
          size,
          wire,
        );
      return this.publish(isAlone) ? Claim.Taken : Claim.Sealed;
    } catch (error) {
      // `voidClaim` again, with no call, since the stack may be full: see `stack.ts`.
      const { position } = this;
      const stampAt = ring.offset + StampWord.Stamps + (position & ring.mask);
      this.limit = this.tail;
      if (Atomics.load(words, stampAt) === this.claimed) {
        const hintAt = ring.offset + StampWord.VoidHint;
        const ahead = (Atomics.load(words, hintAt) - position) | 0;
        if (ahead <= 0 || ahead > ring.mask) Atomics.store(words, hintAt, position + 1);
        Atomics.compareExchange(
          words,
          stampAt,
          this.claimed,
          ((position | ring.mask) + 1) | Stamp.Void,
        );
        Atomics.add(words, ring.message.offset, GateBit.Count);
        Atomics.notify(words, ring.message.offset);
        Atomics.add(words, ring.room.offset, GateBit.Count);
        Atomics.notify(words, ring.room.offset);
      }
      throw error;
    }
  }

  /** Hands the slot to the receivers. False if the ring was sealed, or this sender revoked, first. */
  private publish(isAlone: boolean): boolean {
    const { ring, words, position, claimed } = this;
    const ready = ring.ready(position);
    const next = align(this.end);
    const isPublished = isAlone
      ? this.takeTail(ready)
      : Atomics.compareExchange(words, ring.stampAt(position), claimed, ready) === claimed;
    if (isPublished) this.start = next;
    else this.limit = this.tail;
    // Not by a call, which could fail with the message sent.
    if ((words[ring.message.offset] & GateBit.Armed) !== 0) {
      Atomics.add(words, ring.message.offset, GateBit.Armed);
      Atomics.notify(words, ring.message.offset);
    }
    return isPublished;
  }

  /** Makes the tail the place for `size` bytes, for a sender that is alone and so claims nothing. */
  private prepare(size: number): void {
    const { slots } = this.ring;
    this.warmAhead();
    this.position = this.tail;
    if (slots.kind !== Scalar.None) return;
    this.words[slots.at(this.tail)] = this.end = (this.start + size) | 0;
  }

  private contend(size: number): Claim {
    const { ring, words, claimed } = this;
    const seat = this.seat.offset;
    const hasBytes = ring.slots.kind === Scalar.None;
    // Positions wrap, so what this remembers is only trusted while no other sender has been here.
    let isKnown = words[ring.offset + StampWord.LastSender] === claimed && this.fitsFirst(size);
    for (; ; isKnown = false) {
      const outcome = isKnown ? Claim.Taken : this.look(size);
      if (outcome !== Claim.Taken) return outcome;
      const endAt = ring.slots.at(this.tail);
      words[seat + StampWord.ClaimRing] = ring.offset;
      words[seat + StampWord.ClaimPosition] = this.position = this.tail;
      this.end = (this.start + size) | 0;
      // Other senders read this one while its owner lives, so it takes an atomic.
      if (hasBytes) Atomics.store(words, seat + StampWord.ClaimEnd, this.end);
      if (this.takeTail(claimed)) {
        if (hasBytes) words[endAt] = this.end;
        return Claim.Taken;
      }
      giveWay();
    }
  }

  /** It is not if the ring is sealed, or a sender was revoked in the middle of a send. */
  private isTailFree(): boolean {
    const { ring, tail } = this;
    return (this.words[ring.stampAt(tail)] & ~Stamp.Void) === (tail & ~ring.mask);
  }

  /** Swaps `stamp` for the one that the last lap left at the tail, and moves the tail on. */
  private takeTail(stamp: number): boolean {
    const { ring, words, tail } = this;
    const at = ring.stampAt(tail);
    const free = tail & ~ring.mask;
    const seen = Atomics.compareExchange(words, at, free, stamp);
    if (seen !== free) {
      if (seen !== (free | Stamp.Void)) return false;
      if (Atomics.compareExchange(words, at, seen, stamp) !== seen) return false;
    }
    words[ring.offset + StampWord.TailHint] = this.tail = (tail + 1) | 0;
    return true;
  }

  /** Only a sender that is alone knows that what is free stays free. */
  private warmAhead(): void {
    const { slots } = this.ring;
    const hasBytes = slots.kind === Scalar.None;
    // More than a stretch ahead is really behind, from before the counter wrapped.
    if ((this.warm - (hasBytes ? this.start : this.tail) - 1) >>> 0 < Warm.Bytes) return;
    if (hasBytes) {
      slots.warmBytes(this.floor, this.start);
      this.warm = (this.start + Warm.Bytes) | 0;
    } else {
      const count = Math.min((this.limit - this.tail) | 0, Warm.Slots);
      slots.warmSlots(this.tail, count);
      this.warm = (this.tail + count) | 0;
    }
  }

  private fitsFirst(size: number): boolean {
    return (
      ((this.limit - this.tail) | 0) > 0 && this.ring.slots.fitsFirst(this.floor, this.start, size)
    );
  }

  /** Looks at the ring afresh. `Taken` means that there is room to try for. */
  look(size: number): Claim {
    const { ring, seat } = this;
    // What this remembered counts for nothing, should the look not get to its end.
    this.limit = this.tail;
    this.words[ring.offset + StampWord.LastSender] = this.claimed;
    // Only a sender can make another, which moves the version. But a user's codec could, mid-write.
    if (seat.writers === 1 && ring.channel.spec.codec !== 'custom') this.aloneAt = seat.version;
    for (;;) {
      const head = ring.head();
      const tail = ring.tail(head);
      if (tail === undefined) continue;
      if ((ring.stamp(tail) & Stamp.Mask) === Stamp.End) return Claim.Sealed;
      this.start = this.startAt(tail);
      this.floor = ring.startOf(head);
      const oldest = this.hasPins ? this.keepBehindPins(head, tail) : head;
      const voids = ring.voids(head, tail);
      // Voids do not count against the capacity. But two slots always stay free: one for `End`,
      // and one that says where the oldest bytes start.
      const room = Math.min(
        ring.channel.spec.capacity + voids,
        ((oldest - head) | 0) + ring.mask - 1,
      );
      this.tail = tail;
      this.limit = (head + room) | 0;
      if (((this.limit - tail) | 0) > 0 && ring.slots.fits(this.floor, this.start, size)) {
        if (this.backoff.pauses((this.limit - tail) | 0))
          this.backoff.report((ring.head() - head) | 0);
        return Claim.Taken;
      }
      if (voids > 0 && ring.stamp(head) === (ring.ready(head) | Stamp.Void)) {
        ring.advance(head);
      } else if (ring.head() === head) {
        return Claim.Full;
      }
    }
  }

  /** Lowers the floor to what live receivers may be reading, and returns the oldest position of that. */
  private keepBehindPins(head: number, tail: number): number {
    const { ring, start } = this;
    const { channel, words, mask } = ring;
    let behind = 0;
    for (let index = 0, used = channel.seatsUsed(Side.Receiver); index < used; index++) {
      const seat = channel.seatAt(Side.Receiver, index);
      const pin = Atomics.load(words, seat + StampWord.Pin);
      const back = (((head << 1) | 1) - pin) >> 1;
      // A pin further back than the ring can reach is from a receiver whose swap is going to fail.
      if (pin === 0 || back <= 0 || back + ((tail - head) | 0) >= mask) continue;
      if (!mayBeInUse(Atomics.load(words, seat))) continue;
      const floor = ring.startOf(head - back);
      if (backlog(floor, start) > backlog(this.floor, start)) this.floor = floor;
      behind = Math.max(behind, back);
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
