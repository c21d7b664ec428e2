import fc from 'fast-check';
import { attach, codec, EncodeError, MessageTooLargeError, spsc } from 'ringway';
import { expect, test } from 'vitest';
import { seedFor } from '../support/seed.js';
import { encode, thrownBy, WARM, warm } from './support/bytes.js';
import { assertSame } from './support/same.js';
import { anyValue, typed } from './support/values.js';

const seed = seedFor('codecs on a channel');

const raw = {
  size: (value) => value.length,
  write: (value, bytes) => bytes.set(value),
  read: (bytes) => bytes.slice(),
};

function pass([tx, rx], value) {
  expect(tx.trySend(value)).toBe(true);
  return rx.tryRecv();
}

test('random values cross a ring that wraps', () => {
  const channel = spsc.shared(3, { bytes: 16_384, maxMessageBytes: 8192 });
  const fitting = anyValue.filter((value) => codec.any.size(value) <= 8192);
  fc.assert(
    fc.property(fitting, (value) => assertSame(pass(channel, value), structuredClone(value))),
    { seed, numRuns: 2000 },
  );
});

test('a declared codec is rebuilt from a token', () => {
  for (const [subject, values] of fc.sample(typed, { seed, numRuns: 60 })) {
    const [tx, local] = spsc.shared(2, { codec: subject });
    const rx = attach(structuredClone(local.transfer()));
    for (const value of fc.sample(values, { seed, numRuns: 10 })) {
      assertSame(pass([tx, rx], value), structuredClone(value));
    }
  }
});

const LIMIT = 1200;
const text = (size) => '\ufeffé€😀\ud800'.repeat(Math.floor(size / 15)) + 'x'.repeat(size % 15);
const bytes = (size) => Uint8Array.from({ length: size + 1 }, (_, i) => i * 7).subarray(1);

test.each([
  ['string', codec.string, text],
  // Mostly ASCII, so that the ring's own form of the text is the larger one.
  ['any', codec.any, (size) => ({ t: size < 19 ? '' : '€'.padEnd(size - 18, 'x') })],
  ['struct', codec.struct({ t: codec.string }), (size) => ({ t: text(Math.max(size - 4, 0)) })],
  ['bytes', codec.bytes, bytes],
  ['custom', raw, bytes],
])('%s carries the largest message at every position, and no larger', (_, subject, make) => {
  const options = { codec: subject, bytes: 2 * LIMIT, maxMessageBytes: LIMIT };
  const [largest, small, over] = [make(LIMIT), make(0), make(LIMIT + 1)];
  expect(subject.size(largest)).toBe(LIMIT);
  // The fillers move the cursor to each position in turn.
  for (let step = 0; step <= LIMIT; step += 4) {
    for (const count of [1, 2, 3]) {
      const channel = spsc.shared(4, options);
      const filler = make(step);
      for (let i = 0; i < count; i++) pass(channel, filler);
      for (const value of [largest, small, filler]) {
        const arrived = pass(channel, value);
        expect(Buffer.compare(encode(subject, arrived), encode(subject, value))).toBe(0);
      }
      if (step === 0) expect(() => channel[0].trySend(over)).toThrow(MessageTooLargeError);
    }
  }
});

test('encoding stops at the limit, cold and warm', () => {
  const channel = spsc.shared(2, { maxMessageBytes: 1000 });
  let reached = 0;
  const bigs = ['x'.repeat(1e6), new Array(1e5).fill(0), new ArrayBuffer(1e6), new Set(bytes(256))];
  for (const big of bigs) {
    const value = {
      big,
      get after() {
        return ++reached;
      },
    };
    for (let i = 0; i < WARM; i++) {
      const error = thrownBy(() => channel[0].trySend(value));
      expect(error).toBeInstanceOf(MessageTooLargeError);
      expect(error.limit).toBe(1000);
      expect(error.message).toContain(`at least ${error.size} bytes`);
    }
  }
  expect(reached).toBe(0);
  expect(pass(channel, 'fine')).toBe('fine');
});

test('the limit holds where generated code writes a whole record unchecked', () => {
  const value = { a: 0.5, b: 'abcdefgh' };
  warm(codec.any, value);
  const size = codec.any.size(value);
  expect(pass(spsc.shared(1, { maxMessageBytes: size }), value)).toEqual(value);
  const [tx] = spsc.shared(1, { maxMessageBytes: size - 1 });
  expect(() => tx.trySend(value)).toThrow(MessageTooLargeError);
});

test("a getter may send, and another channel's error is only its cause", () => {
  const [outer, other] = [spsc.shared(2), spsc.shared(2, { maxMessageBytes: 64 })];
  const asking = (question) => ({
    first: 'kept',
    get answer() {
      return pass(other, question);
    },
  });
  for (let i = 0; i < WARM; i++) {
    expect(pass(outer, asking({ i }))).toEqual({ first: 'kept', answer: { i } });
  }
  const error = thrownBy(() => outer[0].trySend(asking('x'.repeat(100))));
  expect(error).toBeInstanceOf(EncodeError);
  expect(error.cause).toBeInstanceOf(MessageTooLargeError);
});
