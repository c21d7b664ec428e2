import { Scalar } from '../../codec/scalar.js';
import type { Wire } from '../../codec/types.js';
import { align, Header, Side, Size } from '../layout.js';
import { isHeld, type Seat } from '../ownership/seat.js';
import { Warm } from '../slots.js';
import { Backoff, giveWay } from '../waiting/backoff.js';
import { claimOf, Stamp, type StampRing, StampWord } from './ring.js';

export const enum Claim {
  Taken,
  Full,
  Sealed,
}

/** One sender's way into the ring that `ring.ts` describes. */
export class StampWriter {
  /** The position of the last claim, the place in memory for its bytes, and where they end. */
  position = 0;
  private address = 0;
  private end = 0;
  /** Whether the last claim was made alone, and so is written nowhere. */
  private isAlone = false;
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

  /** Takes the next slot, with `size` bytes. `publish` must follow. */
  claim(size: number): Claim {
    this.isAlone =
      this.aloneAt === this.words[Header.Version] && this.fits(size) && this.isTailFree();
    if (this.isAlone === false) return this.contend(size);
    this.place(size);
    return Claim.Taken;
  }

  /** Hands the slot to the receivers. False if the ring was sealed, or this sender revoked, first. */
  publish(): boolean {
    const { ring, position } = this;
    const isAlone = this.isAlone === true;
    const ready = ring.ready(position);
    const isPublished = isAlone
      ? this.takeTail(ready)
      : Atomics.compareExchange(this.words, ring.stampAt(position), this.claimed, ready) ===
        this.claimed;
    ring.message.openAfterSwap();
    if (isAlone && isPublished) {
      this.moveOn();
      this.warmAhead();
    }
    return isPublished;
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

  private contend(size: number): Claim {
    const { ring, words, claimed } = this;
    const seat = this.seat.offset;
    // Positions wrap, so what this remembers is only trusted while no other sender has been here.
    let isKnown = words[ring.offset + StampWord.LastSender] === claimed && this.fits(size);
    for (; ; isKnown = false) {
      const outcome = isKnown ? Claim.Taken : this.look(size);
      if (outcome !== Claim.Taken) return outcome;
      words[seat + StampWord.ClaimRing] = ring.offset;
      words[seat + StampWord.ClaimPosition] = this.tail;
      // Other senders read this one while its owner lives, so it takes an atomic.
      if (ring.slots.kind === Scalar.None)
        Atomics.store(words, seat + StampWord.ClaimEnd, this.start + size);
      if (this.takeTail(claimed)) break;
      giveWay();
    }
    this.place(size);
    this.moveOn();
    return Claim.Taken;
  }

  /** It is not if the ring is sealed, or a sender was revoked in the middle of a send. */
  private isTailFree(): boolean {
    const { ring, tail } = this;
    return (this.words[ring.stampAt(tail)] & ~Stamp.Void) === (tail & ~ring.mask);
  }

  /** Swaps `stamp` for the one that the last lap left at the tail. */
  private takeTail(stamp: number): boolean {
    const { ring, words, tail } = this;
    const free = tail & ~ring.mask;
    const seen = Atomics.compareExchange(words, ring.stampAt(tail), free, stamp);
    if (seen !== (free | Stamp.Void)) return seen === free;
    return Atomics.compareExchange(words, ring.stampAt(tail), seen, stamp) === seen;
  }

  /** Makes the tail the place for a message of `size` bytes. */
  private place(size: number): void {
    const { slots } = this.ring;
    this.position = this.tail;
    if (slots.kind !== Scalar.None) return;
    this.words[slots.at(this.tail)] = this.end = (this.start + size) | 0;
    this.address = slots.address(this.start);
  }

  private moveOn(): void {
    this.words[this.ring.offset + StampWord.TailHint] = this.tail = (this.tail + 1) | 0;
    this.start = align(this.end);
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

  private fits(size: number): boolean {
    return ((this.limit - this.tail) | 0) > 0 && this.ring.slots.fits(this.floor, this.start, size);
  }

  /** Looks at the ring afresh. `Taken` means that there is room to try for. */
  look(size: number): Claim {
    const { ring, seat } = this;
    this.words[ring.offset + StampWord.LastSender] = this.claimed;
    // Only a sender can make another, which moves the version. But a user's codec could, mid-write.
    if (seat.held[Side.Sender].length === 1 && ring.channel.spec.codec !== 'custom')
      this.aloneAt = seat.version;
    for (;;) {
      const head = ring.head();
      const tail = ring.tail(head);
      if (tail === undefined) continue;
      if ((ring.stamp(tail) & Stamp.Mask) === Stamp.End) {
        this.limit = this.tail;
        return Claim.Sealed;
      }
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
