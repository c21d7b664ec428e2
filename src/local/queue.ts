import { holdingWakes, Line } from '../core/line.js';
import type { Operation } from '../core/operation.js';
import { type EMPTY, isEmpty, type Overflow } from '../core/types.js';
import { LocalChannel, LocalReceiver, LocalSender } from './channel.js';
import { Ring } from './ring.js';

/** The size of ring that an unbounded channel keeps after a burst. */
const UNBOUNDED_KEEP = 1024;

/** A line whose operations must be woken, which the ring's short cut would not do. */
class QueueLine extends Line {
  constructor(private readonly ring: Ring<unknown>) {
    super();
  }

  override add(operation: Operation): void {
    this.ring.closeShortCut();
    super.add(operation);
  }
}

/** One queue that all receivers take from: `spsc`, `mpsc`, `mpmc` and `oneshot`. */
export class Queue<T> extends LocalChannel {
  readonly ring: Ring<T>;
  readonly receiveLine: Line;
  dropped = 0;

  constructor(
    topology: string,
    capacity: number,
    private readonly overflow: Overflow = 'wait',
  ) {
    const ring = new Ring<T>(capacity === Infinity ? UNBOUNDED_KEEP : capacity);
    super(topology, capacity, new QueueLine(ring));
    this.ring = ring;
    this.receiveLine = new QueueLine(ring);
  }

  get length(): number {
    return this.ring.length;
  }

  get accepts(): boolean {
    return this.ring.length < this.capacity || this.overflow !== 'wait';
  }

  get hasValue(): boolean {
    return this.ring.length > 0;
  }

  override seal(): void {
    this.ring.closeShortCut();
    super.seal();
  }

  /** Opens the ring's short cut, if nobody has to hear of what goes in and out. */
  review(): void {
    const isAwaited = this.sendLine.first !== null || this.receiveLine.first !== null;
    if (!isAwaited && this.isSealed === false) this.ring.openShortCut(this.capacity);
  }

  /** Adds `value`, for which a receiver is waiting. */
  putWaking(value: T): void {
    holdingWakes(() => {
      this.receiveLine.wake();
      this.ring.push(value);
    });
  }

  /** What `push` does when there is no room. */
  whenFull(value: T): boolean {
    if (this.overflow === 'wait') return false;
    this.dropped++;
    if (this.overflow === 'drop-oldest') {
      this.ring.shift();
      this.ring.push(value);
    }
    return true;
  }

  /** What `pop` does when there is no value. */
  whenEmpty(): T | typeof EMPTY {
    return this.nothing();
  }

  protected wakeReceivers(): void {
    this.receiveLine.wake();
  }
}

export class QueueSender<T> extends LocalSender<T, Queue<T>> {
  private readonly ring = this.channel.ring;

  // The fast path again, for this class alone: see `Handle`.
  override trySend(value: T): boolean {
    const { ring } = this;
    if (this.refusal !== undefined || ring.length >= ring.putBelow || isEmpty(value)) {
      this.channel.review();
      return this.trySendInFull(value);
    }
    ring.put(value);
    return true;
  }

  push(value: T): boolean {
    const { channel } = this;
    if (channel.isSealed) throw channel.refusal();
    if (channel.ring.length >= channel.capacity) return channel.whenFull(value);
    if (channel.receiveLine.first === null) channel.ring.push(value);
    else channel.putWaking(value);
    return true;
  }
}

export class CloneableQueueSender<T> extends QueueSender<T> {
  clone(): this {
    this.assertOpen();
    return new CloneableQueueSender(this.channel) as this;
  }
}

export class QueueReceiver<T> extends LocalReceiver<T, Queue<T>> {
  private readonly ring = this.channel.ring;
  private readonly droppedBefore: number;

  constructor(channel: Queue<T>) {
    super(channel, channel.receiveLine);
    this.droppedBefore = channel.dropped;
  }

  get length(): number {
    return this.channel.length;
  }

  get dropped(): number {
    return this.channel.dropped - this.droppedBefore;
  }

  // The fast path again, for this class alone: see `Handle`.
  override tryRecv(): T | typeof EMPTY {
    const { ring } = this;
    if (this.refusal === undefined && ring.length > ring.takeAbove) return ring.take();
    this.channel.review();
    return this.tryRecvInFull();
  }

  pop(): T | typeof EMPTY {
    const { channel } = this;
    if (channel.ring.length === 0) return channel.whenEmpty();
    return channel.takeFrom(channel.ring);
  }

  protected override hasValue(): boolean {
    return this.channel.hasValue;
  }

  protected discard(isLast: boolean): void {
    if (isLast) this.channel.ring.clear();
  }
}
