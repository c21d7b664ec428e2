import type { Trade } from '../harness/payloads.js';

/** The message of every case: about 100 bytes of JSON. */
export type { Trade };

const SYMBOLS = ['AAAAAAAA', 'BBBBBBBB', 'CCCCCCCC', 'DDDDDDDD'];

export function trade(id: number): Trade {
  const side = (id & 1) === 0;
  return { id, ts: 1.7e12 + id, price: id / 8, qty: id & 1023, side, sym: SYMBOLS[id & 3] };
}

/** Checks that `count` trades come, whole and in order. */
export class Tally {
  private seen = 0;

  constructor(private readonly count: number) {}

  /** Returns whether that was the last. */
  add({ id, price }: Trade): boolean {
    if (id !== this.seen || price !== id / 8) throw new Error(`Message ${this.seen} is wrong`);
    return ++this.seen === this.count;
  }

  finish(): void {
    if (this.seen !== this.count) throw new Error(`${this.seen} of ${this.count} messages came`);
  }
}
