import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { HEADER, read, sample, write } from './support.js';

const VALUES = ['first', new Uint8Array(9), { n: 3 }];

/** `remains` of a journal give `kept`, and a writer then carries on as if nothing had happened. */
async function expectRecovery(path, remains, kept) {
  writeFileSync(path, remains);
  expect(await read(path)).toEqual(kept);
  expect(readFileSync(path)).toEqual(remains);
  await write(path, [true], { sync: 'close' });
  expect(await read(path)).toEqual([...kept, true]);
}

test('a file cut at any byte, the header included, keeps its complete records', async () => {
  const { path, bytes, ends } = await sample(VALUES);
  for (let size = 0; size <= bytes.length; size++) {
    const kept = VALUES.filter((_, i) => ends[i] <= size);
    await expectRecovery(path, bytes.subarray(0, size), kept);
  }
});

test('a file that turns to zeros at any word keeps its complete records', async () => {
  const { path, bytes, ends } = await sample(VALUES);
  for (let size = HEADER; size <= bytes.length; size += 4) {
    const kept = VALUES.filter((_, i) => ends[i] <= size);
    for (const zeros of [8, 4096]) {
      await expectRecovery(path, Buffer.concat([bytes.subarray(0, size)], size + zeros), kept);
    }
  }
});

test('a header that never reached the disk is written again', async () => {
  const { path } = await sample([]);
  await expectRecovery(path, Buffer.alloc(HEADER), []);
});
