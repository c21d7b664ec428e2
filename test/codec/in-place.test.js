// A sender that has been busy encodes straight into the ring. Nothing about that may show.

import fc from 'fast-check';
import { attach, codec, EMPTY, spmc, spsc } from 'ringway';
import { describe, expect, test } from 'vitest';
import { thrownBy } from '../faults/support.js';
import { seedFor } from '../support/seed.js';

const seed = seedFor('encoding in place');
const record = (id, text = 'plain') => ({ before: 1.5, id, text, after: 2.5 });
const { f64, i32, string, struct } = codec;
const codecs = {
  any: codec.any,
  struct: struct({ before: f64, id: i32, text: string, after: f64 }),
};

describe.each([
  ['spsc', 'any', spsc],
  ['spsc', 'struct', spsc],
  ['spmc', 'any', spmc],
])('%s with codec.%s', (_, name, topology) => {
  function busy(options) {
    const [tx, rx] = topology.shared(64, { codec: codecs[name], bytes: 1 << 17, ...options });
    for (let i = 0; i < 200; i++) {
      tx.trySend(record(i));
      rx.tryRecv();
    }
    return [tx, rx];
  }

  /** A record whose `id` is a getter that runs `act`. */
  const trap = (act, text) =>
    Object.defineProperty(record(0, text), 'id', { get: () => act() ?? 7 });

  test('messages of any size arrive whole, at any position, over what is still unread', () => {
    const size = fc.oneof(fc.nat(40), fc.nat(9000), fc.nat(90_000));
    const steps = fc.array(fc.tuple(size, fc.constantFrom('a', 'é', '日'), fc.nat(2)), {
      minLength: 60,
      maxLength: 90,
    });
    const property = fc.property(
      steps,
      fc.constantFrom(300_000, 1 << 20),
      (list, maxMessageBytes) => {
        const [tx, rx] = busy({ maxMessageBytes });
        const unread = [];
        for (const [id, [length, letter, reads]] of list.entries()) {
          const message = record(id, letter.repeat(length));
          if (tx.trySend(message)) unread.push(message);
          else expect(unread).not.toEqual([]);
          for (let i = 0; i < reads; i++) expect(rx.tryRecv()).toEqual(unread.shift() ?? EMPTY);
        }
        expect(rx.tryRecvMany(64)).toEqual(unread);
      },
    );
    fc.assert(property, { seed, numRuns: 15 });
  });

  test('small messages go round the ring many times behind a standing backlog', () => {
    const [tx, rx] = topology.shared(2000, { codec: codecs[name], bytes: 1 << 17 });
    const message = (id) => record(id, 'x'.repeat(id % 40));
    let sent = 0;
    let received = 0;
    for (let round = 0; round < 40; round++) {
      while (tx.trySend(message(sent))) sent++;
      for (const value of rx.tryRecvMany(1 + ((round * 379) % 1500))) {
        expect(value).toEqual(message(received++));
      }
    }
    expect(received).toBeGreaterThan(10_000);
  });

  test('a getter runs once, even if the message outgrows its room', () => {
    const [tx, rx] = busy();
    let reads = 0;
    const text = 'x'.repeat(500_000);
    tx.trySend(trap(() => ++reads, text));
    expect(rx.tryRecv()).toEqual(record(1, text));
  });

  test('a getter may send on the same handle', () => {
    const [tx, rx] = busy();
    const inner = record(1, 'long enough to cover all of the outer message '.repeat(3));
    tx.trySend(trap(() => void tx.trySend(inner)));
    tx.trySend(record(8));
    expect(rx.tryRecvMany(9)).toEqual([inner, record(7), record(8)]);
  });

  test('a getter that moves the handle leaves the ring to its next holder', () => {
    const [tx, rx] = busy();
    const inner = record(1, 'long enough to cover all of the outer message '.repeat(3));
    const error = thrownBy(() => tx.trySend(trap(() => void attach(tx.transfer()).trySend(inner))));
    expect(error.message).toMatch(/transferred/);
    expect(rx.tryRecvMany(9)).toEqual([inner]);
  });

  test('a refusal has the true size and path, and leaves nothing behind', () => {
    const [tx, rx] = busy({ maxMessageBytes: 100_000 });
    const tooLarge = thrownBy(() =>
      tx.trySend(record(1, '日'.repeat(40_000) + 'é'.repeat(20_000))),
    );
    expect(tooLarge.limit).toBe(100_000);
    expect(tooLarge.size - 160_000).toBeLessThan(100);
    expect(thrownBy(() => tx.trySend(record(1, () => {}))).path).toBe('value.text');
    tx.trySend(record(2));
    expect(rx.tryRecvMany(9)).toEqual([record(2)]);
  });
});

test('whatever structuredClone copies arrives equal', () => {
  const [tx, rx] = spsc.shared(4);
  const anything = fc.anything({
    withBigInt: true,
    withDate: true,
    withMap: true,
    withSet: true,
    withTypedArray: true,
    withSparseArray: true,
  });
  const property = fc.property(anything, (value) => {
    const message = { value, again: value };
    message.self = message;
    tx.trySend(message);
    const received = rx.tryRecv();
    expect(received).toEqual(structuredClone(message));
    expect(received.self).toBe(received);
  });
  fc.assert(property, { seed, numRuns: 500 });
});
