import { holdingWakes, Line } from '../core/line.js';
import type { EMPTY, Overflow } from '../core/types.js';
import { LocalChannel, LocalReceiver } from './channel.js';
import { Ring } from './ring.js';

/** A channel on which each receiver has a queue of its own: `spmc`, `topic` and `watch`. */
export class Mailboxes<T, M extends Mailbox<T> = Mailbox<T>> extends LocalChannel {
  readonly all = new Set<M>();
  /** Receivers that get no messages, and are not in `all`. */
  idle: Set<M> | undefined = undefined;
  /** How many mailboxes have no room. */
  fullCount = 0;

  constructor(
    topology: string,
    capacity: number,
    readonly overflow: Overflow,
  ) {
    super(topology, capacity);
  }

  get length(): number {
    let length = 0;
    for (const mailbox of this.all) length = Math.max(length, mailbox.length);
    return length;
  }

  get accepts(): boolean {
    return this.fullCount === 0 || this.overflow !== 'wait';
  }

  /** Offers `value` to each of `mailboxes`, and returns how many took it. */
  deliver(value: T, mailboxes: Iterable<M>): number {
    // A receiver that woke midway could send again, and reach later mailboxes ahead of this value.
    return holdingWakes(() => {
      let taken = 0;
      for (const mailbox of mailboxes) if (mailbox.put(value)) taken++;
      return taken;
    });
  }

  protected wakeReceivers(): void {
    for (const mailbox of [...this.all, ...(this.idle ?? [])]) mailbox.line.wake();
  }
}

export class Mailbox<T> extends LocalReceiver<T, Mailboxes<T>> {
  missed = 0;
  private readonly ring: Ring<T>;

  /** Starts with the unread values of `parent`. */
  constructor(channel: Mailboxes<T>, parent?: Mailbox<T>) {
    super(channel, new Line());
    this.ring = new Ring(channel.capacity);
    parent?.ring.copyTo(this.ring);
    if (this.isFull) channel.fullCount++;
    channel.all.add(this);
  }

  get length(): number {
    return this.ring.length;
  }

  get dropped(): number {
    return this.missed;
  }

  /** Adds `value`, or applies a dropping policy. Returns whether it went in. Wake-ups must be held. */
  put(value: T): boolean {
    const { channel, ring } = this;
    const wasFull = ring.length === channel.capacity;
    if (wasFull) {
      this.missed++;
      if (channel.overflow !== 'drop-oldest') return false;
    }
    this.line.wake();
    if (wasFull) ring.shift();
    ring.push(value);
    if (!wasFull && ring.length === channel.capacity) channel.fullCount++;
    return true;
  }

  pop(): T | typeof EMPTY {
    const { channel, ring } = this;
    if (ring.length === 0) return channel.nothing();
    if (ring.length < channel.capacity) return channel.takeFrom(ring);
    return this.takeFromFull();
  }

  private takeFromFull(): T {
    return holdingWakes(() => {
      const value = this.channel.takeFrom(this.ring);
      this.channel.fullCount--;
      return value;
    });
  }

  /** Wake-ups must be held. */
  protected discard(_isLast: boolean): void {
    const { channel, isFull } = this;
    channel.sendLine.wake();
    this.ring.clear();
    if (isFull) channel.fullCount--;
    channel.all.delete(this);
    channel.idle?.delete(this);
  }
}
