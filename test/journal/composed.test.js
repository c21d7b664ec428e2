import { readFileSync, writeFileSync } from 'node:fs';
import { codec } from 'ringway';
import { expect, test } from 'vitest';
import { attempt, failureOf, HEADER, newPath, read, sample, write } from './support.js';

const point = codec.struct({ x: codec.u32, y: codec.u32 });
const POINTS = [{ x: 1, y: 2 }];

test('neither a reader nor a later writer needs the codec', async () => {
  const path = newPath();
  const odd = ['__proto__', '"\ud800', 'k'.repeat(300_000)];
  const item = codec.struct(Object.fromEntries(odd.map((key) => [key, codec.u8])));
  const values = [1, 2].map((n) => [Object.fromEntries(odd.map((key) => [key, n]))]);
  await write(path, [values[0]], { codec: codec.array(item) });
  await write(path, [values[1]]);
  expect(await read(path)).toEqual(values);
  expect(await read(path, { from: 1, codec: codec.array(item) })).toEqual([values[1]]);
});

test('a codec of the same size but another shape is refused', async () => {
  const { path, bytes } = await sample(POINTS, { codec: point });
  const swapped = { codec: codec.struct({ y: codec.u32, x: codec.u32 }) };
  await expect(read(path, swapped)).rejects.toMatchObject({ code: 'ERR_JOURNAL_CODEC' });
  await expect(write(path, POINTS, swapped)).rejects.toThrow(
    '{"struct":[["x","u32"],["y","u32"]]}',
  );
  expect(readFileSync(path)).toEqual(bytes);
});

test("a user's codec must be passed again, alone or inside another", async () => {
  const own = { size: () => 1, write: (n, bytes) => bytes.set([n]), read: ([n]) => n };
  for (const each of [own, codec.optional(own)]) {
    const { path } = await sample([7], { codec: each });
    await expect(read(path)).rejects.toThrow('must be passed as the codec option');
    expect(await read(path, { codec: each })).toEqual([7]);
  }
});

test('a description that a crash cut short or zeroed leaves an empty journal', async () => {
  const { path, bytes, ends } = await sample(POINTS, { codec: point });
  for (let size = HEADER; size < ends[0]; size += 4) {
    for (const length of [size + 1, ends[0]]) {
      writeFileSync(path, Buffer.concat([bytes.subarray(0, size)], length));
      expect(await read(path)).toEqual([]);
      await write(path, ['anew']);
      expect(await read(path)).toEqual(['anew']);
    }
  }
});

test('a change to any byte of the description is damage', async () => {
  const { path, bytes, ends } = await sample(POINTS, { codec: point });
  const expected = { code: 'ERR_JOURNAL_DAMAGED', offset: HEADER, index: undefined };
  for (let at = HEADER; at < ends[0]; at++) {
    const changed = Buffer.from(bytes).fill(bytes[at] ^ 1, at, at + 1);
    writeFileSync(path, changed);
    expect(await attempt(path)).toMatchObject({ values: [], error: expected });
    expect(await failureOf(write(path, POINTS))).toMatchObject(expected);
    expect(readFileSync(path)).toEqual(changed);
  }
});
