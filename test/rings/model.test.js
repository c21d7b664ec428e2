// Each ring against an array, with its cursors started just short of where 32-bit numbers wrap.

import fc from 'fast-check';
import { attach, codec, EMPTY, mpmc, mpsc, spmc, spsc } from 'ringway';
import { describe, expect, test } from 'vitest';
import { seedFor } from '../support/seed.js';
import { startAt } from './start-at.js';

const seed = seedFor('ring model');
const MAX = 2000;

const kinds = {
  numbers: { codec: codec.f64, values: fc.double(), size: () => 0 },
  'small numbers': { codec: codec.u8, values: fc.nat(255), size: () => 0 },
  text: {
    codec: codec.string,
    values: fc.string({ unit: 'binary', maxLength: MAX / 4 }),
    size: (text) => codec.string.size(text),
  },
  bytes: {
    codec: codec.bytes,
    values: fc
      .tuple(fc.oneof(fc.nat(200), fc.nat(MAX)), fc.nat())
      .map(([length, from]) => Uint8Array.from({ length }, (_, i) => from + i)),
    size: (bytes) => bytes.length,
  },
};

const align = (bytes) => Math.ceil(bytes / 8) * 8;

const actionsOf = (values) =>
  fc.array(
    fc.oneof(
      {
        weight: 4,
        arbitrary: fc.record({ send: fc.array(values, { minLength: 1, maxLength: 4 }) }),
      },
      { weight: 4, arbitrary: fc.record({ receive: fc.integer({ min: 1, max: 4 }) }) },
      fc.record({ move: fc.constantFrom('tx', 'rx') }),
    ),
    { minLength: 30, maxLength: 120 },
  );

describe.each(Object.entries({ spsc, spmc, mpsc, mpmc }))('%s', (_, topology) => {
  test.each(Object.entries(kinds))('holds %s as an array would', (_, kind) => {
    const setting = fc.record({
      capacity: fc.integer({ min: 1, max: 13 }),
      bytes: fc.oneof(fc.integer({ min: 1, max: 500 }), fc.integer({ min: 1, max: 20_000 })),
      wrap: fc.constantFrom(2 ** 31, 2 ** 32),
      short: fc.integer({ min: 1, max: 20 }),
    });
    const property = fc.property(
      setting,
      actionsOf(kind.values),
      ({ capacity, bytes, wrap, short }, actions) => {
        const fresh = topology.shared(capacity, { codec: kind.codec, bytes, maxMessageBytes: MAX });
        const ends = startAt(fresh, wrap, short);
        const model = [];
        const fits = (value) => {
          const used = model.reduce((sum, each) => sum + align(kind.size(each)), 0);
          return (
            model.length < capacity &&
            (used === 0 || used + align(kind.size(value)) <= align(bytes))
          );
        };
        for (const { send, receive, move } of actions) {
          if (send) {
            let count = 0;
            while (count < send.length && fits(send[count])) model.push(send[count++]);
            const batch = kind.codec.array && count % 2 ? kind.codec.array.from(send) : send;
            expect(ends.tx.trySendMany(batch)).toBe(count);
          } else if (receive === 1) {
            expect(ends.rx.tryRecv()).toEqual(model.length > 0 ? model.shift() : EMPTY);
          } else if (receive && kind.codec.array) {
            const target = new kind.codec.array(receive);
            expect([...target.subarray(0, ends.rx.tryRecvInto(target))]).toEqual(
              model.splice(0, receive),
            );
          } else if (receive) {
            expect(ends.rx.tryRecvMany(receive)).toEqual(model.splice(0, receive));
          } else {
            const old = ends[move];
            ends[move] = old.clone?.() ?? attach(old.transfer());
            old.close();
          }
          expect([ends.tx.length, ends.rx.length]).toEqual([model.length, model.length]);
        }
        ends.tx.close();
        expect([...ends.rx.valuesSync()]).toEqual(model);
      },
    );
    fc.assert(property, { seed, numRuns: 60 });
  });

  test('takes a message of the largest size at every position of the ring', () => {
    const [tx, rx] = topology.shared(3, { codec: codec.bytes, bytes: 256, maxMessageBytes: 1000 });
    for (let round = 0; round < 64; round++) {
      // 1,000 is 125 times 8, so the starts go through all 32 places in the ring.
      const message = Uint8Array.from({ length: 1000 }, (_, i) => i + round);
      expect(tx.trySend(message)).toBe(true);
      expect(rx.tryRecv()).toEqual(message);
    }
  });
});
