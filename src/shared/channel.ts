import { Memory } from '../codec/io/memory.js';
import type { Wire } from '../codec/types.js';
import { grow, weightOf } from './buffer.js';
import { align, GateNumber, Header, Holding, Side, Size, Ticket, wordsFor } from './layout.js';
import { isSpawned, newChannelId } from './ownership/family.js';
import { Pulse } from './ownership/pulse.js';
import type { Seat } from './ownership/seat.js';
import type { Spec } from './spec.js';
import { Gate } from './waiting/gate.js';
import { joinThread, type Lines, leaveThread, newLines } from './waiting/thread.js';

/** Where the parts after the gates start. */
export interface Offsets {
  readonly gateCount: number;
  /** By side. */
  readonly seats: readonly [number, number];
  readonly body: number;
  readonly table: number;
  readonly spill: number;
}

export function offsetsOf(spec: Spec, wire: Wire<unknown>, bodyWords: number): Offsets {
  const [senders, receivers] = spec.seats;
  // Each mailbox of a topic has its own gate, so that a message wakes only its subscribers.
  const gateCount = GateNumber.Count + (spec.topology === 'topic' ? receivers : 0);
  const first = Header.Gates + gateCount * Size.Line;
  const body = first + (senders + receivers) * Size.Line;
  const table = body + bodyWords;
  const spill = table + wordsFor(wire.table?.bytes ?? 0);
  return { gateCount, seats: [first + receivers * Size.Line, first], body, table, spill };
}

/** One thread's view of a channel's memory. Clones of a handle share it. */
export class SharedChannel<T = unknown> {
  /** All but the spill. */
  readonly memory: Memory;
  readonly words: Int32Array;
  /** The offset of the topology's own part. */
  readonly body: number;
  readonly wire: Wire<T>;
  readonly lines: Lines;
  /** What keeps the garbage collector informed of the spill. */
  private readonly weights: unknown[] = [];
  /** The view that reaches furthest into the spill, and its length. */
  private widest: Memory;
  private extent: number;
  private readonly pulses: (Pulse | undefined)[] = [];
  private readonly gates: Gate[] = [];
  private handles = 0;
  private isReading = false;
  /** The offset of the seat that the codec is writing for, or 0. */
  private writingFor = 0;

  /** `id` is set once the channel has had a token. */
  constructor(
    buffer: SharedArrayBuffer,
    readonly spec: Spec,
    wire: Wire<T>,
    readonly offsets: Offsets,
    private id?: string,
  ) {
    this.extent = 4 * offsets.spill;
    this.widest = this.memory = new Memory(buffer, this.extent);
    this.words = this.memory.i32;
    this.wire = wire.table?.open(this.memory, 4 * offsets.table) ?? wire;
    this.body = offsets.body;
    this.lines =
      id === undefined ? newLines(spec.wait) : joinThread(id, this, () => newLines(spec.wait));
  }

  /** Fills in the header of a new channel, for those who have only its memory to go by. */
  format(): void {
    this.words[Header.GateCount] = this.offsets.gateCount;
    this.words.set(this.offsets.seats, Header.Seats);
  }

  /** The name by which every thread knows this channel. */
  identify(): string {
    if (this.id === undefined) {
      this.id = newChannelId();
      // Only a worker from `spawn` can have what it made revoked.
      if (isSpawned())
        for (const side of [Side.Sender, Side.Receiver]) this.startPulse(side, Ticket.Maker);
      joinThread(this.id, this, () => this.lines);
    }
    return this.id;
  }

  startPulse(side: Side, ticket: number): void {
    this.pulses.push(Pulse.start(this, side, ticket));
  }

  /** Counts a handle on this view. */
  retain(): void {
    this.handles++;
  }

  release(): void {
    if (--this.handles > 0 || this.id === undefined) return;
    for (const pulse of this.pulses) pulse?.stop();
    leaveThread(this.id, this);
  }

  gate(number: number): Gate {
    this.gates[number] ??= new Gate(this.words, Header.Gates + number * Size.Line);
    return this.gates[number];
  }

  /** The offset of a seat. */
  seatAt(side: Side, index: number): number {
    return this.words[Header.Seats + side] + index * Size.Line;
  }

  seatsUsed(side: Side): number {
    return Atomics.load(this.words, Header.SeatsUsed + side);
  }

  /** Decodes the message at `address`. Call `assertNotReading` before taking or pinning it. */
  read<V>(address: number, size: number, wire: Pick<Wire<V>, 'read'>): V {
    this.isReading = true;
    // Not `finally`, which costs more.
    try {
      const value = wire.read(this.memoryTo(address + size), address, size);
      this.isReading = false;
      return value;
    } catch (error) {
      this.isReading = false;
      throw error;
    }
  }

  /** Writes a measured value at `address`. In a thread with a pulse, throws if `seat` is revoked. */
  write<V>(
    seat: Seat,
    value: V,
    address: number,
    size: number,
    wire: Pick<Wire<V>, 'write'>,
  ): void {
    this.writingFor = seat.offset;
    try {
      wire.write(value, this.memoryTo(address + size), address, size);
      this.writingFor = 0;
    } catch (error) {
      this.writingFor = 0;
      throw error;
    }
    // A worker that runs on must not fill a queue that others have emptied since its end.
    const isLeaving = (this.words[seat.offset] & Holding.Mask) === Holding.Leaving;
    if (isLeaving && this.pulses.some(Boolean)) seat.assertNotRevoked();
  }

  /** Whether this is running inside a codec that may have memory in hand for the seat at `seat`. */
  isInCodec(seat: number): boolean {
    return this.isReading || this.writingFor === seat;
  }

  assertNotReading(): void {
    if (this.isReading === true) throw new TypeError("A codec's read cannot use its own channel");
  }

  /** Adds one to the 64-bit count at `offset`. */
  countDrop(offset: number): void {
    Atomics.add(this.memory.i64, offset / 2, 1n);
  }

  dropsAt(offset: number): number {
    return Number(Atomics.load(this.memory.i64, offset / 2));
  }

  private memoryTo(end: number): Memory {
    return end <= this.extent ? this.widest : this.widen(end);
  }

  private widen(end: number): Memory {
    const buffer = this.memory.buffer as SharedArrayBuffer;
    const extent = Math.min(
      align(Math.max(end, Math.min(2 * this.extent, 2 ** 30))),
      buffer.maxByteLength,
    );
    grow(buffer, extent);
    this.weights.push(weightOf(this.weights.length === 0 ? 0 : this.extent, extent));
    this.widest = new Memory(buffer, extent);
    this.extent = extent;
    return this.widest;
  }
}
