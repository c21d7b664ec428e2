import { codec, spsc } from 'ringway';
import { describe, expect, test } from 'vitest';
import { encode, roundTrip } from './support/bytes.js';
import { assertSame } from './support/same.js';

const [tx, rx] = spsc.shared(2, { maxMessageBytes: 65536 });

describe.each([
  ['stored', (value) => roundTrip(codec.any, value)],
  ['in a ring', (value) => tx.trySend(value) && rx.tryRecv()],
])('%s', (_, pass) => {
  test.each([
    ['of the pool', Buffer.from('hello')],
    ['at the start of a large one', Buffer.alloc(2 << 20, 'ab').subarray(0, 10)],
    ['long', Buffer.alloc(30_000, 'abc').subarray(1, 20_000)],
    ['empty', Buffer.alloc(9).subarray(0, 0)],
    ['on shared memory', Buffer.from(new SharedArrayBuffer(3)).fill(7)],
  ])('a Buffer %s brings only the bytes in view', (_, bytes) => {
    const { first, again } = pass({ first: bytes, again: bytes });
    assertSame(first, new Uint8Array(bytes));
    expect(again).toBe(first);
  });

  test("other views, and a Buffer that has all of its buffer, keep structuredClone's rule", () => {
    const whole = Buffer.alloc(16, 'abc');
    const value = [new Uint8Array(whole.buffer, 2, 3), whole, whole.buffer];
    assertSame(pass(value), structuredClone(value));
  });
});

test("a Buffer's stored bytes hold nothing of its neighbours", () => {
  const pool = Buffer.from('password hello');
  expect(encode(codec.any, pool.subarray(9))).toEqual(
    encode(codec.any, new TextEncoder().encode('hello')),
  );
});
