import { loadScalar, Scalar, type ScalarArray } from '../../codec/scalar.js';
import type { Line } from '../../core/line.js';
import { type BlockOptions, type EMPTY, isEmpty } from '../../core/types.js';
import { FillingReceiver } from '../fill.js';
import { GateBit, GateNumber, Header } from '../layout.js';
import type { Seat } from '../ownership/seat.js';
import { Slots } from '../slots.js';
import { Backoff } from '../waiting/backoff.js';
import type { Gate } from '../waiting/gate.js';
import { Cursor, CursorRing, distance, loadCursor, proposeEnd } from './ring.js';

/** A receiving end of the ring that `ring.ts` describes. */
export class CursorReceiver<T> extends FillingReceiver<T> {
  protected readonly slots: Slots;
  private readonly backoff = new Backoff(this.capacity, this.channel.spec.wait);
  protected readonly ring: number;
  protected readonly headAt: number;
  private readonly roomAt = this.channel.gate(GateNumber.Room).offset;
  protected head: number;
  /** The tail, when this last looked. */
  protected tail: number;

  constructor(seat: Seat<T>, memo?: readonly number[], line?: Line) {
    super(seat, memo, line);
    const { body, spec, offsets } = seat.channel;
    this.slots = new Slots(
      this.memory,
      body + CursorRing.Slots,
      spec,
      this.wire.scalar,
      offsets.spill,
    );
    this.ring = body;
    this.headAt = seat.offset + CursorRing.Head;
    this.head = this.tail = loadCursor(this.words, this.headAt);
  }

  get length(): number {
    return this.refusal === undefined ? distance(this.head, this.loadTail()) : 0;
  }

  override get isFull(): boolean {
    const { slots, length } = this;
    if (length === 0 || slots.kind !== Scalar.None) return length >= this.capacity;
    const head = this.head >> Cursor.Shift;
    return (
      length >= this.capacity || !slots.fits(slots.startOf(head), slots.startOf(head + length), 1)
    );
  }

  // The fast path again, for this class alone: see `Handle`.
  override tryRecv(): T | typeof EMPTY {
    const isClear = this.refusal === undefined && this.line.first === null;
    return isClear && this.postponed === undefined ? this.pop() : this.tryRecvInFull();
  }

  override recvSync(options?: BlockOptions): T {
    if (options !== undefined) return super.recvSync(options);
    const value = this.tryRecv();
    return isEmpty(value) ? this.recvBlocking() : value;
  }

  pop(): T | typeof EMPTY {
    if (this.words[Header.Version] !== this.version) this.check();
    if (this.head === this.tail && !this.lookForMessages()) return this.nothing();
    return this.slots.kind === Scalar.None ? this.popBytes() : this.popScalar();
  }

  override popInto(target: ScalarArray): number {
    this.assertOpen();
    if (this.words[Header.Version] !== this.version) this.check();
    if (distance(this.head, this.tail) < target.length && !this.lookForMessages()) {
      this.nothing();
      return 0;
    }
    const { mask } = this.slots;
    const count = Math.min(target.length, distance(this.head, this.tail));
    const slot = (this.head >> Cursor.Shift) & mask;
    const untilEnd = Math.min(count, mask + 1 - slot);
    target.set(this.slots.run(slot, untilEnd) as never);
    if (untilEnd < count) target.set(this.slots.run(0, count - untilEnd) as never, untilEnd);
    this.advance((this.head + count * Cursor.Step) | 0);
    return count;
  }

  override raiseFlag(gate: Gate): void {
    const forRoom = gate === this.channel.gate(GateNumber.Room);
    Atomics.or(this.words, forRoom ? this.headAt : this.ring + CursorRing.Tail, Cursor.Parked);
  }

  protected cut(): void {
    const { words, ring } = this;
    if (Atomics.load(words, ring + CursorRing.End) !== 0) return;
    // Whoever closed the channel may not have moved the version yet.
    Atomics.add(words, Header.Version, 1);
    proposeEnd(words, ring, Atomics.or(words, ring + CursorRing.Tail, Cursor.Sealed));
  }

  private popScalar(): T {
    const { head, slots } = this;
    const value = loadScalar(slots.kind, this.memory, slots.at(head >> Cursor.Shift));
    this.advance((head + Cursor.Step) | 0);
    return value as T;
  }

  private popBytes(): T {
    const { channel, head, slots } = this;
    channel.assertNotReading();
    const start = slots.startOf(head >> Cursor.Shift);
    const end = this.words[slots.at(head >> Cursor.Shift)];
    const address = slots.find(head >> Cursor.Shift, start);
    try {
      return channel.read(address, (end - start) | 0, this.wire);
    } finally {
      if (this.words[Header.Version] === this.version) this.advance((head + Cursor.Step) | 0);
      else this.advanceIfOwned((head + Cursor.Step) | 0);
    }
  }

  private advanceIfOwned(next: number): void {
    // If the codec closed this handle, it has the message, and the head no longer matters.
    if (this.refusal !== undefined) return;
    // The sender does not keep behind a revoked receiver, so what that has read may be torn.
    this.check();
    this.advance(next);
  }

  protected lookForMessages(): boolean {
    const tail = this.loadTail();
    this.tail = tail;
    if (this.backoff.pauses(distance(this.head, tail))) {
      this.tail = this.loadTail();
      this.backoff.report(distance(tail, this.tail));
    }
    return this.tail !== this.head;
  }

  /** How far this may read. */
  protected loadTail(): number {
    const { seat, words, ring } = this;
    for (;;) {
      if (seat.isSealed) return loadCursor(words, ring + CursorRing.End);
      const tail = loadCursor(words, ring + CursorRing.Tail);
      if (words[Header.Version] === seat.version) return tail;
      this.refresh();
    }
  }

  /** It calls nothing: see `stack.ts`. */
  protected advance(next: number): void {
    this.head = next;
    if ((Atomics.exchange(this.words, this.headAt, next) & Cursor.Parked) === 0) return;
    Atomics.add(this.words, this.roomAt, GateBit.Count);
    Atomics.notify(this.words, this.roomAt);
  }
}
