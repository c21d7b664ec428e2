import { loadScalar, Scalar } from '../../codec/scalar.js';
import type { Wire } from '../../codec/types.js';
import { EMPTY } from '../../core/types.js';
import { GateBit } from '../layout.js';
import { Backoff, giveWay } from '../waiting/backoff.js';
import { Stamp, type StampRing } from './ring.js';

/** One receiver's way out of the ring that `ring.ts` describes. */
export class StampReader<T> {
  /** The head has reached `End`. */
  isAtEnd = false;
  /** The head as this last saw it. If that is out of date, its stamp or the swap says so. */
  private head: number;
  /** The last look found nothing, so the next message is one that has only just been written. */
  private wasEmpty = false;
  private readonly backoff: Backoff;

  /** `pinAt` is the offset of this receiver's pin if receivers compete, and otherwise 0. */
  constructor(
    readonly ring: StampRing,
    private readonly wire: Pick<Wire<T>, 'read'>,
    private readonly pinAt: number,
  ) {
    this.head = ring.head();
    this.backoff = new Backoff(ring.channel.spec.capacity, ring.channel.spec.wait);
  }

  pop(): T | typeof EMPTY {
    const { ring } = this;
    const { slots } = ring;
    for (;;) {
      const { head } = this;
      const stamp = ring.stamp(head);
      if (stamp !== ring.ready(head)) {
        if (!this.catchUp(stamp)) return EMPTY;
      } else if (this.wasEmpty === true) {
        this.hangBack();
      } else if (slots.kind !== Scalar.None) {
        const value = loadScalar(slots.kind, ring.channel.memory, slots.at(head));
        if (this.take()) return value as T;
      } else {
        ring.channel.assertNotReading();
        const start = slots.startOf(head);
        const size = (ring.words[slots.at(head)] - start) | 0;
        if (this.pinAt === 0) return this.readThenTake(slots.find(head, start), size);
        const value = this.takeThenRead(start, size);
        if (typeof value !== 'symbol' || value !== EMPTY) return value;
      }
    }
  }

  /** Whether a whole message is at the head. */
  hasMessage(): boolean {
    for (;;) {
      // Another receiver may have taken the one that this saw last.
      this.head = this.ring.head();
      const stamp = this.ring.stamp(this.head);
      if (stamp === this.ring.ready(this.head)) return true;
      if (!this.catchUp(stamp)) return false;
    }
  }

  /** The first word of the message that `hasMessage` has found, for a sole receiver. */
  firstWord(): number {
    const { slots, words } = this.ring;
    return words[slots.find(this.head, slots.startOf(this.head)) >> 2];
  }

  private hangBack(): void {
    this.wasEmpty = false;
    if (this.backoff.pauses(1)) this.backoff.report((this.ring.tailHint() - this.head - 1) | 0);
  }

  /** Moves the head past the message that this has seen there, unless another receiver has. */
  private take(): boolean {
    const isTaken = this.ring.advance(this.head);
    if (!isTaken) giveWay();
    this.head = isTaken ? (this.head + 1) | 0 : this.ring.head();
    return isTaken;
  }

  private readThenTake(address: number, size: number): T {
    try {
      return this.ring.channel.read(address, size, this.wire);
    } finally {
      this.take();
    }
  }

  /** Reads the message at the head under a pin. `EMPTY` if another receiver takes it first. */
  private takeThenRead(start: number, size: number): T | typeof EMPTY {
    const { ring, head } = this;
    const { words, room } = ring;
    // An atomic, though a swap follows: a sender who sees this pin in place of the last one's end
    // must still be ordered after that read.
    Atomics.store(words, this.pinAt, (head << 1) | 1);
    try {
      return this.take() ? ring.channel.read(ring.slots.find(head, start), size, this.wire) : EMPTY;
    } finally {
      // No call, since the stack may be full: see `stack.ts`.
      Atomics.store(words, this.pinAt, 0);
      if ((Atomics.load(words, room.offset) & GateBit.Armed) !== 0) {
        Atomics.add(words, room.offset, GateBit.Armed);
        Atomics.notify(words, room.offset);
      }
    }
  }

  /** Deals with a `stamp` at the head that is not a message. Returns whether to look again. */
  private catchUp(stamp: number): boolean {
    const { ring, head } = this;
    if (stamp === (ring.ready(head) | Stamp.Void)) {
      this.take();
      return true;
    }
    this.head = ring.head();
    if (this.head !== head) return true;
    this.wasEmpty = true;
    this.isAtEnd = (stamp & Stamp.Mask) === Stamp.End;
    return false;
  }
}
