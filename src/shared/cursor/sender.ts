import { GateBit, GateNumber, Header, Side } from '../layout.js';
import type { Seat } from '../ownership/seat.js';
import { SharedSender } from '../sender.js';
import { Slots } from '../slots.js';
import { Backoff } from '../waiting/backoff.js';
import type { Gate } from '../waiting/gate.js';
import { Cursor, CursorRing, distance, loadTail } from './ring.js';

/** The sending end of the ring that `ring.ts` describes. Subclasses fill its slots. */
export abstract class CursorSender<T> extends SharedSender<T> {
  protected readonly slots: Slots;
  private readonly backoff = new Backoff(this.capacity, this.channel.spec.wait);
  private readonly ring: number;
  private readonly messageAt = this.channel.gate(GateNumber.Message).offset;
  protected tail: number;
  /** The tail may reach this without a new look at the heads. */
  protected limit: number;

  constructor(seat: Seat<T>) {
    super(seat);
    const { body, spec, offsets } = seat.channel;
    this.slots = new Slots(
      this.memory,
      body + CursorRing.Slots,
      spec,
      this.wire.scalar,
      offsets.spill,
    );
    this.ring = body;
    this.tail = this.limit = loadTail(this.words, body);
  }

  get length(): number {
    return distance(this.slowestHead(), this.tail);
  }

  override get isFull(): boolean {
    return !this.hasRoom(1) && !this.isDeserted;
  }

  override raiseFlag(gate: Gate): void {
    if (gate !== this.channel.gate(GateNumber.Room)) return;
    // A clone made after the last of these rounds starts level with a parent that has the flag.
    do {
      for (const index of this.seat.held[Side.Receiver]) {
        Atomics.or(this.words, this.headAt(index), Cursor.Parked);
      }
    } while (this.refresh());
  }

  /** Moves the tail. False if the ring was sealed first. It calls nothing: see `stack.ts`. */
  protected publish(next: number): boolean {
    const { words, tail } = this;
    const old = Atomics.exchange(words, this.ring + CursorRing.Tail, next);
    if (old !== tail) {
      // The tail itself differs if a getter on the value has already been refused.
      const isSealed = (old & ~Cursor.Parked) !== tail;
      const end = isSealed
        ? Atomics.compareExchange(words, this.ring + CursorRing.End, 0, tail | Cursor.Sealed) ||
          tail
        : next;
      if ((end & ~Cursor.Flags) !== next) return false;
      Atomics.add(words, this.messageAt, GateBit.Count);
      Atomics.notify(words, this.messageAt);
    }
    this.tail = next;
    return true;
  }

  /** How many slots are known to be free. */
  protected get free(): number {
    return distance(this.tail, this.limit);
  }

  /** Looks at the heads again. A receiver that is joining can lower `limit`. */
  protected look(): void {
    let head = this.slowestHead();
    if (this.backoff.pauses(this.capacity - distance(head, this.tail))) {
      const before = head;
      head = this.slowestHead();
      this.backoff.report(distance(before, head));
    }
    // A last receiver that has just left has not made room.
    this.limit = this.isDeserted ? this.tail : (head + this.capacity * Cursor.Step) | 0;
  }

  /** Is told of each head that a look finds. */
  protected sawHead(_head: number): void {}

  private get isDeserted(): boolean {
    return this.seat.held[Side.Receiver].length === 0;
  }

  private slowestHead(): number {
    const { seat, words, tail } = this;
    for (;;) {
      const receivers = seat.held[Side.Receiver];
      let behind = 0;
      for (let i = 0; i < receivers.length; i++) {
        const head = Atomics.load(words, this.headAt(receivers[i]));
        if (head & Cursor.Sealed) continue;
        behind = Math.max(behind, distance(head & ~Cursor.Flags, tail));
        this.sawHead(head);
      }
      // A clone moves the version before its parent can read on, so none is ever overtaken.
      if (Atomics.load(words, Header.Version) === seat.version) {
        // Only a receiver that is still joining, and about to skip to the tail, is further behind.
        return (tail - Math.min(behind, this.capacity) * Cursor.Step) | 0;
      }
      this.refresh();
    }
  }

  private headAt(index: number): number {
    return this.channel.seatAt(Side.Receiver, index) + CursorRing.Head;
  }
}
