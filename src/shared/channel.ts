import { Memory } from '../codec/io/memory.js';
import type { Wire } from '../codec/types.js';
import { GateNumber, Header, Side, Size, wordsFor } from './layout.js';
import { newChannelId } from './ownership/family.js';
import type { Spec } from './spec.js';
import { Gate } from './waiting/gate.js';
import { joinThread, type Lines, leaveThread, newLines } from './waiting/thread.js';

/** Offsets in bytes must stay 32-bit integers. */
const MAX_BYTES = 0x7fffffff;

/** Where the parts after the header start. */
export function offsetsOf({ seats, topology }: Spec): {
  gates: number;
  gateCount: number;
  body: number;
} {
  const gates = Header.End + (seats[Side.Sender] + seats[Side.Receiver]) * Size.Line;
  // Each mailbox of a topic has its own gate, so that a message wakes only its subscribers.
  const gateCount = GateNumber.Count + (topology === 'topic' ? seats[Side.Receiver] : 0);
  return { gates, gateCount, body: gates + gateCount * Size.Line };
}

/** One thread's view of a channel's memory. Clones of a handle share it. */
export class SharedChannel<T = unknown> {
  readonly memory: Memory;
  readonly words: Int32Array;
  /** The offset of the topology's own part. */
  readonly body: number;
  readonly wire: Wire<T>;
  readonly lines: Lines;
  private readonly gates: Gate[] = [];
  private handles = 0;
  private isReading = false;

  /** `id` is set once the channel has had a token. */
  private constructor(
    buffer: SharedArrayBuffer,
    readonly spec: Spec,
    wire: Wire<T>,
    private id: string | undefined,
    table = 0,
  ) {
    this.memory = new Memory(buffer);
    this.words = this.memory.i32;
    this.wire = wire.table?.open(this.memory, 4 * (table || this.words[Header.Table])) ?? wire;
    this.body = offsetsOf(spec).body;
    const lines = newLines(spec.wait);
    this.lines = id === undefined ? lines : joinThread(id, this, lines);
  }

  static create<T>(spec: Spec, wire: Wire<T>, bodyWords: number): SharedChannel<T> {
    const { gates, gateCount, body } = offsetsOf(spec);
    const table = body + bodyWords;
    const buffer = allocate(4 * (table + wordsFor(wire.table?.bytes ?? 0)));
    const channel = new SharedChannel(buffer, spec, wire, undefined, table);
    const { words } = channel;
    words[Header.Table] = table;
    words[Header.Gates] = gates;
    words[Header.GateCount] = gateCount;
    words[Header.Seats + Side.Sender] = Header.End;
    words[Header.Seats + Side.Receiver] = Header.End + spec.seats[Side.Sender] * Size.Line;
    return channel;
  }

  /** Views the channel that a token names. */
  static open<T>(
    buffer: SharedArrayBuffer,
    spec: Spec,
    wire: Wire<T>,
    id: string,
  ): SharedChannel<T> {
    return new SharedChannel(buffer, spec, wire, id);
  }

  /** The name by which every thread knows this channel. */
  identify(): string {
    if (this.id === undefined) {
      this.id = newChannelId();
      joinThread(this.id, this, this.lines);
    }
    return this.id;
  }

  /** Counts a handle on this view. */
  retain(): void {
    this.handles++;
  }

  release(): void {
    if (--this.handles === 0 && this.id !== undefined) leaveThread(this.id, this);
  }

  gate(number: number): Gate {
    this.gates[number] ??= new Gate(this.words, this.words[Header.Gates] + number * Size.Line);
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
      const value = wire.read(this.memory, address, size);
      this.isReading = false;
      return value;
    } catch (error) {
      this.isReading = false;
      throw error;
    }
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
}

function allocate(bytes: number): SharedArrayBuffer {
  if (typeof SharedArrayBuffer === 'undefined') {
    throw new TypeError(
      'Shared channels need SharedArrayBuffer. Serve the page with the headers ' +
        '"Cross-Origin-Opener-Policy: same-origin" and "Cross-Origin-Embedder-Policy: require-corp"',
    );
  }
  const advice = 'Lower its capacity, bytes, maxMessageBytes or handles';
  if (bytes > MAX_BYTES) {
    throw new RangeError(
      `This channel would take ${bytes} bytes, over the limit of ${MAX_BYTES}. ${advice}`,
    );
  }
  try {
    return new SharedArrayBuffer(bytes);
  } catch (cause) {
    throw new RangeError(`There is no room for this channel's ${bytes} bytes. ${advice}`, {
      cause,
    });
  }
}
