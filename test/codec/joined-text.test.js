import fc from 'fast-check';
import { codec, mpsc, spsc } from 'ringway';
import { expect, test } from 'vitest';
import { seedFor } from '../support/seed.js';
import { assertSame } from './support/same.js';
import { anyValue } from './support/values.js';

const seed = seedFor('joined text');

const piece = fc
  .tuple(
    fc.constantFrom('ab', 'é\0', '日x', '\ud83d', '\ude00', '😀'),
    fc.oneof(fc.nat(14), fc.nat(60), fc.nat(600), fc.constantFrom(511, 512, 8191, 8192, 9000)),
  )
  .map(([unit, length]) => `${length}`.padEnd(length, unit).slice(0, length));

test('strings of every length and kind come apart as they were joined', () => {
  const [tx, rx] = spsc.shared(2);
  const property = fc.property(fc.array(piece, { maxLength: 60, size: 'max' }), (strings) => {
    tx.sendSync(strings);
    assertSame(rx.recvSync(), strings);
  });
  fc.assert(property, { seed, numRuns: 600 });
});

test('a message fits whatever limit codec.any.size fits, and its getters run once', () => {
  const property = fc.property(anyValue, piece, (value, text) => {
    let reads = 0;
    const message = {
      list: [value, text, '€'],
      get last() {
        return ++reads > 0;
      },
    };
    const [tx, rx] = mpsc.shared(1, { maxMessageBytes: codec.any.size(message), handles: 1 });
    reads = 0;
    tx.sendSync(message);
    expect(reads).toBe(1);
    assertSame(rx.recvSync(), structuredClone(message));
  });
  fc.assert(property, { seed, numRuns: 400 });
});

test.each([
  [20, 'a', 150],
  [36, 'a', 150],
  [20, '日', 200],
  [60, 'a', 400],
])(
  'keeping %i characters of %s from each of 100,000 documents keeps little else',
  (length, letter, most) => {
    const [tx, rx] = spsc.shared(2);
    const filler = Array.from({ length: 4 }, (_, i) => `${i}`.padEnd(250, letter));
    const kept = new Array(100_000).fill('');
    gc();
    const before = process.memoryUsage().heapUsed;
    for (let i = 0; i < kept.length; i++) {
      tx.sendSync({ first: filler[0], id: `${i}`.padEnd(length, letter), filler });
      kept[i] = rx.recvSync().id;
    }
    gc();
    expect((process.memoryUsage().heapUsed - before) / kept.length).toBeLessThan(most);
    expect(kept[99_999]).toBe('99999'.padEnd(length, letter));
  },
);
