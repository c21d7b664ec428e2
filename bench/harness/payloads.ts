// What travels. A process uses one payload, so V8 inlines it into every contender's loops.
import type { Options, Tally, With } from '../types.js';
import { digestDocument, documentsOf } from './documents.js';
import { noteArrival, whenDue } from './pace.js';

export interface Payload<T> {
  /** The i-th message. */
  make(i: number): T;
  /** An integer for the checksum. */
  digest(message: T): number;
}

export interface Trade {
  id: number;
  ts: number;
  price: number;
  qty: number;
  side: boolean;
  sym: string;
}

const SYMBOLS = ['EURUSD.X', 'GBPJPY.X', 'AUDCAD.X', 'USDCHF.X'];

const PAYLOADS = {
  integer: (): Payload<number> => ({ make: (i) => i, digest: (n) => n | 0 }),

  double: (): Payload<number> => ({ make: (i) => i + 0.5, digest: (n) => (n * 2) | 0 }),

  record: (): Payload<Trade> => ({
    make: (i) => ({
      id: i,
      ts: 1.7e12 + i,
      price: 100.25 + (i & 63),
      qty: i & 1023,
      side: (i & 1) === 0,
      sym: SYMBOLS[i & 3],
    }),
    digest: ({ id, ts, price, qty, side, sym }) =>
      (id + (ts - 1.7e12) + price * 4 + qty + (side ? 1 : 0) + sym.charCodeAt(5)) | 0,
  }),

  line({ size }: With<'size'>): Payload<string> {
    const lines = Array.from({ length: 64 }, (_, i) =>
      Buffer.alloc(size, `${String.fromCharCode(48 + i)} request served `)
        .fill('\n', size - 1)
        .toString(),
    );
    return { make: (i) => lines[i & 63], digest: (line) => line.length + line.charCodeAt(0) };
  },

  // Every contender writes each block in full. One that gives its buffer away needs a new one.
  block({ size, transfer }: With<'size'>): Payload<Uint8Array> {
    const reused = new Uint8Array(size);
    return {
      make: (i) => (transfer ? new Uint8Array(size) : reused).fill(i),
      digest: (block) => block.length + block[0] + block[size - 1],
    };
  },

  // A short Buffer is a view of Node's pool, as one from a socket or a hash would be.
  packet: (): Payload<{ id: number; kind: string; body: Uint8Array }> => ({
    make: (i) => ({ id: i, kind: 'session', body: Buffer.from(`token ${SYMBOLS[i & 3]} ${i}`) }),
    digest: ({ id, kind, body }) =>
      (id + kind.length + body.length + body[6] + body[body.length - 1]) | 0,
  }),

  document: ({ set }: With<'set'>): Payload<unknown> => ({
    // A getter, so that only a thread that sends reads the files, and before it is timed.
    get make() {
      const documents = documentsOf(set);
      return (i: number) => documents[i % documents.length];
    },
    digest: digestDocument,
  }),

  // With a pace, each is made when it is due, and its delay is noted when it is read.
  stamped: ({ pace }: Options): Payload<{ id: number; sentAt: number; sym: string }> => ({
    make: (i) => ({ id: i, sentAt: pace ? whenDue(i, pace) : 0, sym: SYMBOLS[i & 3] }),
    digest({ id, sentAt, sym }) {
      if (pace) noteArrival(sentAt);
      return id + sym.charCodeAt(5);
    },
  }),
};

/** The case's payload. A contender that takes only one type of message names it as `T`. */
export function payloadOf<T = unknown>(options: Options): Payload<T> {
  return PAYLOADS[options.payload](options as Required<Options>) as Payload<T>;
}

/** What the receivers must report, added up, when `count` messages are sent. */
export function expectedTally(options: Options, count: number): Tally {
  const { senders = 1, receivers = 1, broadcast } = options;
  const { make, digest } = payloadOf({ ...options, pace: 0 });
  const copies = broadcast ? receivers : 1;
  let sum = 0;
  for (let i = 0; i < count / senders; i++) sum = (sum + digest(make(i))) | 0;
  return { count: count * copies, sum: Math.imul(sum, senders * copies) };
}

/** Fills a typed array with the messages from `first` on. */
export function fillBatch(batch: Float64Array, first: number, make: (i: number) => number) {
  for (let i = 0; i < batch.length; i++) batch[i] = make(first + i);
}

/** The checksum of the first `length` messages of a batch. */
export function digestBatch(batch: Float64Array, length: number, digest: (n: number) => number) {
  let sum = 0;
  for (let i = 0; i < length; i++) sum = (sum + digest(batch[i])) | 0;
  return sum;
}

/** The tally of a receiver that is called back. Messages may arrive before its round begins. */
export class RunningTally {
  #count = 0;
  #sum = 0;
  #goal = 0;
  #resolve: ((tally: Tally) => void) | undefined;

  add(digest: number) {
    this.#sum = (this.#sum + digest) | 0;
    if (++this.#count === this.#goal) this.#report();
  }

  /** Resolves once `goal` messages have come, and starts again from nothing. */
  reach(goal: number): Promise<Tally> {
    return new Promise((resolve) => {
      this.#goal = goal;
      this.#resolve = resolve;
      if (this.#count >= goal) this.#report();
    });
  }

  #report() {
    this.#resolve?.({ count: this.#count, sum: this.#sum });
    this.#count = this.#sum = this.#goal = 0;
  }
}
