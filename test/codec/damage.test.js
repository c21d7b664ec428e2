import fc from 'fast-check';
import { codec, DecodeError } from 'ringway';
import { expect, test } from 'vitest';
import { random } from '../support/random.js';
import { seedFor } from '../support/seed.js';
import { encode, thrownBy, warm } from './support/bytes.js';
import { anyValue, typed } from './support/values.js';

const seed = seedFor('codec damage');
const below = random(seed);

function damage(original) {
  const bytes = original.slice();
  const words = new Int32Array(bytes.buffer, 0, bytes.length >> 2);
  for (let count = 1 + below(3); count > 0; count--) {
    const at = below(words.length || 1);
    const how = below(4);
    if (how === 0) bytes[below(bytes.length || 1)] ^= 1 << below(8);
    else if (how === 1) words[at] = (words[at] & ~0xff) | (2 * below(48));
    else if (how === 2) words[at] |= -1 << (8 + below(24));
    else words[at] = words[below(words.length || 1)];
  }
  return bytes;
}

function samples() {
  const of = (subject, values, numRuns) =>
    fc.sample(values, { seed, numRuns }).map((value) => [subject, encode(subject, value)]);
  const declared = fc.sample(typed, { seed, numRuns: 40 });
  return [...of(codec.any, anyValue, 500), ...declared.flatMap((pair) => of(...pair, 5))];
}

test('damaged bytes give a value or a DecodeError', () => {
  let refused = 0;
  for (const [subject, bytes] of samples()) {
    for (let i = 0; i < 80; i++) {
      try {
        subject.read(damage(bytes));
      } catch (error) {
        if (!(error instanceof DecodeError)) throw error;
        refused++;
      }
    }
  }
  expect(refused).toBeGreaterThan(10_000);
});

test('a message that is cut short or runs on is refused, whatever lies behind it', () => {
  const value = { id: 1, price: 0.5, sym: 'ABCDEFGH', list: [{ a: 1 }, { a: 2 }], last: 'xyz' };
  const struct = codec.struct({ id: codec.u32, list: codec.any, price: codec.f64 });
  for (const subject of [codec.any, struct]) {
    warm(subject, value);
    const bytes = encode(subject, value);
    for (let size = 0; size < bytes.length; size++) {
      subject.read(bytes);
      expect(() => subject.read(bytes.subarray(0, size))).toThrow(DecodeError);
    }
    expect(() => subject.read(Uint8Array.of(...bytes, 1, 0, 0, 0))).toThrow(DecodeError);
  }
});

const fromWords = (words) => new Uint8Array(Int32Array.from(words).buffer);

test('a count is not believed before its contents are there', () => {
  const holes = Array.from({ length: 50 }, () => [0x38, 30_000_000]).flat();
  const before = process.memoryUsage();
  for (const tag of [0x18, 0x30, 0x34, 0x3c, 0x40, 0x54]) {
    const error = thrownBy(() => codec.any.read(fromWords([tag | (-1 << 8), 2 ** 31 - 8, 1])));
    expect(error).toBeInstanceOf(DecodeError);
  }
  const arrays = codec.any.read(fromWords([0x34 | (50 << 8), ...holes]));
  const after = process.memoryUsage();
  expect(arrays[49].length).toBe(30_000_000);
  expect(after.heapUsed + after.external - before.heapUsed - before.external).toBeLessThan(2e7);
});

test.each([0x134, 0x140, 0x44, 0x50, 0x44c, 0x58])('endless nesting of %i stops early', (word) => {
  const error = thrownBy(() => codec.any.read(fromWords(new Array(100_000).fill(word))));
  expect(error.message).toContain('deeper than 1000 levels');
});
