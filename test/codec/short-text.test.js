// Short strings that repeat are remembered, on both sides. Nothing about that may show.

import fc from 'fast-check';
import { codec, spsc } from 'ringway';
import { expect, test } from 'vitest';
import { seedFor } from '../support/seed.js';

const seed = seedFor('short strings');

test.each([
  ['any', codec.any],
  ['struct', codec.struct({ text: codec.string })],
])('with codec.%s, strings that differ only inside arrive as themselves', (_, format) => {
  const [tx, rx] = spsc.shared(4, { codec: format });
  const inside = fc.string({ unit: fc.constantFrom('a', 'b', '\0', 'é', '\u0161'), maxLength: 8 });
  const runs = fc.array(fc.tuple(inside, fc.integer({ min: 1, max: 4 })), { minLength: 20 });
  const property = fc.property(runs, fc.constantFrom('z', '\0'), (list, last) => {
    for (const [middle, repeats] of list) {
      const text = `x${middle}${last}`;
      for (let i = 0; i < repeats; i++) {
        tx.trySend({ text });
        expect(rx.tryRecv()).toEqual({ text });
      }
    }
  });
  fc.assert(property, { seed, numRuns: 200 });
});
