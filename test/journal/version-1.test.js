import { copyFileSync, readFileSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { codec } from 'ringway';
import { expect, test } from 'vitest';
import { values } from './fixtures/version-1.js';
import * as composed from './fixtures/version-1-composed.js';
import { newPath, range, read, sample, write } from './support.js';

const FIXTURE = new URL('fixtures/version-1.journal', import.meta.url);

function words(...numbers) {
  const bytes = Buffer.alloc(4 * numbers.length);
  for (const [i, number] of numbers.entries()) bytes.writeUInt32LE(number, 4 * i);
  return bytes;
}

function withChecksum(...parts) {
  const bytes = Buffer.concat(parts);
  return Buffer.concat([bytes, words(crc32(bytes))]);
}

test('a version 1 file opens, and takes more records', async () => {
  expect(await read(FIXTURE)).toStrictEqual(values);
  const path = newPath();
  copyFileSync(FIXTURE, path);
  await write(path, ['more']);
  expect(await read(path)).toStrictEqual([...values, 'more']);
});

test('the same values still give the same file', async () => {
  expect((await sample(values)).bytes).toEqual(readFileSync(FIXTURE));
});

test('a version 1 file with a composed codec opens, and is still what is written', async () => {
  const fixture = new URL('fixtures/version-1-composed.journal', import.meta.url);
  expect(await read(fixture)).toEqual(composed.values);
  const { bytes } = await sample(composed.values, { codec: composed.shape });
  expect(bytes).toEqual(readFileSync(fixture));
});

test('a description is what docs/journal.md specifies', async () => {
  const start = Buffer.from('8952574a0d0a1a0a', 'hex');
  const header = withChecksum(start, words(1), Buffer.from('composed'));
  const text = Buffer.from('{"array":"u8"}\0\0');
  const description = withChecksum(words(14, crc32(words(14, 2 ** 32 - 1))), text);
  const first = withChecksum(words(4, crc32(words(4, 0)), 0));
  const { bytes } = await sample([[]], { codec: codec.array(codec.u8) });
  expect(bytes).toEqual(Buffer.concat([header, description, first]));
});

test('a file is what docs/journal.md specifies', async () => {
  // More than two batches, so that padding falls on bytes that held something before.
  const payloads = range(6000).map((i) => Buffer.alloc(i % 1001, 0xff));
  const header = withChecksum(
    Buffer.from('8952574a0d0a1a0a', 'hex'),
    words(1),
    Buffer.from('bytes\0\0\0'),
  );
  const records = payloads.map((payload, index) => {
    const { length } = payload;
    const padding = Buffer.alloc((4 - (length % 4)) % 4);
    return withChecksum(words(length, crc32(words(length, index))), payload, padding);
  });
  const { bytes } = await sample(payloads, { codec: codec.bytes });
  expect(bytes.equals(Buffer.concat([header, ...records]))).toBe(true);
});
