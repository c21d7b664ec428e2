// What travels. `make(i)` gives the i-th message, and `digest(message)` an integer for the checksum.
// A process uses one payload, so V8 inlines both into every contender's loops.

const SYMBOLS = ['EURUSD.X', 'GBPJPY.X', 'AUDCAD.X', 'USDCHF.X'];

const PAYLOADS = {
  integer: () => ({ make: (i) => i, digest: (n) => n | 0 }),

  double: () => ({ make: (i) => i + 0.5, digest: (n) => (n * 2) | 0 }),

  record: () => ({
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

  line({ size }) {
    const lines = Array.from({ length: 64 }, (_, i) =>
      Buffer.alloc(size, `${String.fromCharCode(48 + i)} request served `)
        .fill('\n', size - 1)
        .toString(),
    );
    return { make: (i) => lines[i & 63], digest: (line) => line.length + line.charCodeAt(0) };
  },

  // Every contender writes each block in full. One that gives its buffer away needs a new one.
  block({ size, transfer }) {
    const reused = new Uint8Array(size);
    return {
      make: (i) => (transfer ? new Uint8Array(size) : reused).fill(i),
      digest: (block) => block.length + block[0] + block[size - 1],
    };
  },
};

export const payloadOf = (options) => PAYLOADS[options.payload](options);

/** What the receivers must report, added up, when `count` messages are sent. */
export function expectedTally(options, count) {
  const { senders = 1, receivers = 1, broadcast } = options;
  const { make, digest } = payloadOf(options);
  const copies = broadcast ? receivers : 1;
  let sum = 0;
  for (let i = 0; i < count / senders; i++) sum = (sum + digest(make(i))) | 0;
  return { count: count * copies, sum: Math.imul(sum, senders * copies) };
}

/** Fills a typed array with the messages from `first` on. */
export function fillBatch(batch, first, make) {
  for (let i = 0; i < batch.length; i++) batch[i] = make(first + i);
}

/** The checksum of the first `length` messages of a batch. */
export function digestBatch(batch, length, digest) {
  let sum = 0;
  for (let i = 0; i < length; i++) sum = (sum + digest(batch[i])) | 0;
  return sum;
}

/** The tally of a receiver that is called back. Messages may arrive before its round begins. */
export class Tally {
  #count = 0;
  #sum = 0;
  #goal = 0;
  #resolve;

  add(digest) {
    this.#sum = (this.#sum + digest) | 0;
    if (++this.#count === this.#goal) this.#report();
  }

  /** Resolves once `goal` messages have come, and starts again from nothing. */
  reach(goal) {
    return new Promise((resolve) => {
      this.#goal = goal;
      this.#resolve = resolve;
      if (this.#count >= goal) this.#report();
    });
  }

  #report() {
    this.#resolve({ count: this.#count, sum: this.#sum });
    this.#count = this.#sum = this.#goal = 0;
  }
}
