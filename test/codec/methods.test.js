import { codec, EncodeError } from 'ringway';
import { expect, test } from 'vitest';
import { encode } from './support/bytes.js';

function written(subject, value, size) {
  const bytes = new Uint8Array(size);
  subject.write(value, bytes);
  return subject.read(bytes);
}

test('write does not depend on which size came last', () => {
  const [a, b] = [{ n: 1 }, { n: 2 }];
  const size = codec.any.size(a);
  codec.any.size(b);
  expect(written(codec.any, a, size)).toEqual(a);
  a.n = 3;
  expect(written(codec.any, a, size)).toEqual({ n: 3 });
  codec.f64.size(0);
  expect(written(codec.f64, -0, 8)).toBe(-0);
  codec.f32.size(1);
  expect(written(codec.i32, 1, 4)).toBe(1);
});

test('a size from an earlier tick is not reused', async () => {
  const value = { n: 1 };
  const size = codec.any.size(value);
  await new Promise(setImmediate);
  value.n = 2;
  expect(written(codec.any, value, size)).toEqual({ n: 2 });
});

test('write refuses bytes of another length', () => {
  expect(() => codec.any.write(1, new Uint8Array(3))).toThrow(EncodeError);
  expect(() => codec.bytes.write(new Uint8Array(2), new Uint8Array(3))).toThrow('takes 2 bytes');
});

test.each([10, 10_000])('what is read from a Buffer of %i bytes is a copy', (size) => {
  const value = new Uint8Array(size).fill(1);
  for (const subject of [codec.bytes, codec.optional(codec.bytes), codec.any]) {
    const source = Buffer.concat([Buffer.of(0), encode(subject, value)]).subarray(1);
    const arrived = subject.read(source);
    source.fill(0);
    expect(arrived).toStrictEqual(value);
  }
});
