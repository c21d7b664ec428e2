// Checks the codecs' properties in a process of its own, and prints a digest of all it encoded.
// Usage: node properties.js SEED [web]

import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { codec, spsc } from 'ringway';
import { encode, WARM } from './bytes.js';
import { assertSame } from './same.js';
import { anyValue, typed } from './values.js';

const seed = Number(process.argv[2]);
const digest = createHash('sha256');
// Stacks would differ between the runs that are compared.
Error.prepareStackTrace = (error) => `${error}`;

if (process.argv[3] === 'web') {
  delete globalThis.Buffer;
  delete String.prototype.isWellFormed;
  const { decode } = TextDecoder.prototype;
  TextDecoder.prototype.decode = function (bytes) {
    assert.ok(bytes.buffer instanceof ArrayBuffer, 'a browser refuses shared memory');
    return decode.call(this, bytes);
  };
}

function check(subject, value) {
  const bytes = encode(subject, value);
  digest.update(bytes);
  const shared = new Uint8Array(new SharedArrayBuffer(bytes.length + 3), 3);
  subject.write(value, shared);
  assert.deepEqual(shared, bytes);
  const arrived = subject.read(shared);
  shared.fill(0xff);
  assertSame(arrived, structuredClone(value));
}

const [tx, rx] = spsc.shared(1);

function checkAny(value) {
  check(codec.any, value);
  tx.sendSync(value);
  assertSame(rx.recvSync(), structuredClone(value));
}

fc.assert(fc.property(anyValue, checkAny), { seed, numRuns: 4000 });
fc.assert(
  fc.property(typed, fc.integer(), ([subject, values], seed) => {
    for (const value of fc.sample(values, { seed, numRuns: WARM / 2 })) check(subject, value);
  }),
  { seed, numRuns: 60 },
);
check(codec.string, `\ufeff${'é€😀'.repeat(1000)}`);
check(codec.bytes, new Uint8Array(20_000).fill(7));
console.log(digest.digest('hex'));
