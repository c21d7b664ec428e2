// Journals hold these bytes. A failure here means that old files no longer open.

import { codec } from 'ringway';
import { expect, test } from 'vitest';
import { encode, WARM } from './support/bytes.js';
import { assertSame } from './support/same.js';

const cycle = [];
cycle.push(cycle);
const oddNaN = new Float64Array(BigUint64Array.of(0xfff8000000000123n).buffer)[0];
const error = Object.assign(new TypeError('m', { cause: 1 }), { stack: 's' });
const fields = { a: codec.i8, b: codec.optional(codec.string), c: codec.array(codec.bytes) };

test.each(
  [
    [[undefined, null, false, true], '34040000 04000000 08000000 0c000000 10000000'],
    [-2, 'fdffffff'],
    [1.5, '14000000 00000000 0000f83f'],
    [oddNaN, '14000000 00000000 0000f87f'],
    ['é\ud800', '18050000 c3a9eda0 80000000'],
    [-2n, '1c000000 feffffff ffffffff'],
    [-(2n ** 64n), '20010000 18110000 31303030 30303030 30303030 30303030 30000000'],
    [cycle, '36010000 24000000'],
    [[{ id: 1 }, { id: 2 }], '34020000 283140ee 18030000 02696400 03000000 2c000000 05000000'],
    [{ ['k'.repeat(128)]: 0 }, `30010000 18800000 ${'6b'.repeat(128)} 01000000`],
    [Object.assign([], { 1: 0 }), '38010000 02000000 18010000 31000000 01000000'],
    [new Map([[0, new Set([1])]]), '3c010000 01000000 40010000 03000000'],
    [new Date(1), '44000000 03000000'],
    [/a/g, '48000000 18010000 61000000 18010000 67000000'],
    [error, '4c2f0000 18010000 6d000000 18010000 73000000 03000000'],
    [Object(true), '50000000 10000000'],
    [Uint8Array.of(1, 2, 3).subarray(1), '58020000 01000000 02000000 54030000 01020300'],
    [
      { a: -1, b: 'x', c: [Uint8Array.of(7)] },
      'ff000000 01000000 18010000 78000000 01000000 01000000 07000000',
      codec.struct(fields),
    ],
  ].map(([value, hex, subject = codec.any]) => ({ value, hex, subject })),
)('$hex', ({ value, hex, subject }) => {
  const bytes = new Uint8Array(Buffer.from(hex.replaceAll(' ', ''), 'hex'));
  for (let i = 0; i < WARM; i++) {
    codec.any.size('\x7f'.repeat(200));
    expect(encode(subject, value)).toEqual(bytes);
    assertSame(subject.read(bytes), value);
  }
});
