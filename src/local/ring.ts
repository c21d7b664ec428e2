import { emptySlots } from '../core/slots.js';

/** The most values that a local queue holds: the largest ring that V8 keeps as a flat array. */
export const MAX_LENGTH = 0x4000000;

/** A first-in, first-out queue in an array that doubles as needed. It keeps no value it has given. */
export class Ring<T> {
  length = 0;
  private head = 0;
  /** The length is a power of two. */
  private items = emptySlots<T>(2);
  private mask = 1;
  /** The array is halved by a `shift` from this `length`. */
  private shrinkAt = 0;
  /** The short cut: a send needs only `put` below one length, and a receive only `take` above the other. */
  putBelow = 0;
  takeAbove = MAX_LENGTH;

  /** The array never shrinks below `keep` places, so traffic within that allocates nothing. */
  constructor(private readonly keep: number) {}

  push(value: T): void {
    if (this.length > this.mask) this.grow();
    this.put(value);
  }

  put(value: T): void {
    this.items[(this.head + this.length++) & this.mask] = value;
  }

  /** The ring must not be empty. */
  shift(): T {
    if (this.length === this.shrinkAt) this.resize(this.items.length / 2);
    return this.take();
  }

  take(): T {
    const { head, items } = this;
    const value = items[head] as T;
    items[head] = undefined;
    this.head = (head + 1) & this.mask;
    this.length--;
    return value;
  }

  openShortCut(capacity: number): void {
    this.putBelow = Math.min(capacity, this.mask + 1) | 0;
    this.takeAbove = this.shrinkAt;
  }

  closeShortCut(): void {
    this.putBelow = 0;
    this.takeAbove = MAX_LENGTH;
  }

  clear(): void {
    this.resize(2, 0);
  }

  /** Adds this ring's values to `other`. */
  copyTo(other: Ring<T>): void {
    for (let i = 0; i < this.length; i++) other.push(this.items[(this.head + i) & this.mask] as T);
  }

  private grow(): void {
    if (this.length === MAX_LENGTH) {
      throw new RangeError(`A local channel holds at most ${MAX_LENGTH} messages`);
    }
    this.resize(this.length * 2);
  }

  private resize(size: number, length = this.length): void {
    const items = emptySlots<T>(size);
    this.closeShortCut();
    for (let i = 0; i < length; i++) items[i] = this.items[(this.head + i) & this.mask];
    this.length = length;
    this.items = items;
    this.head = 0;
    this.mask = size - 1;
    this.shrinkAt = size / 2 >= this.keep ? (size >> 2) + 1 : 0;
  }
}
