import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { mpsc } from 'ringway';
import { JournalError, record, replay } from 'ringway/journal';
import { expect, test } from 'vitest';
import { attempt, failureOf, HEADER, newPath, range, sample, write } from './support.js';

// The last value ends in zeros, as a record cut short by a power cut would.
const VALUES = ['first', { n: 2 }, new Uint8Array(8)];

/** Reader and writer both refuse `bytes` with `expected`, and leave them alone. */
async function expectRefusal(path, bytes, expected, before = []) {
  writeFileSync(path, bytes);
  const { values, error } = await attempt(path);
  expect(values).toEqual(before);
  for (const each of [error, await failureOf(write(path, ['more']))]) {
    expect(each).toBeInstanceOf(JournalError);
    expect(each).toMatchObject(expected);
    expect(each.message).toContain(`offset ${expected.offset ?? ''}`);
  }
  expect(readFileSync(path).equals(bytes)).toBe(true);
}

function damagedAt(offset, index) {
  return { code: 'ERR_JOURNAL_DAMAGED', offset, index };
}

test('a change to any byte is an error that names its record, never a truncation', async () => {
  const { path, bytes, ends } = await sample(VALUES);
  for (let at = 0; at < bytes.length; at++) {
    const index = ends.findIndex((end) => at < end);
    let expected = damagedAt(ends[index - 1] ?? HEADER, index);
    if (at < HEADER) expected = damagedAt(0, undefined);
    if (at < 12) expected = { code: at < 8 ? 'ERR_JOURNAL_FORMAT' : 'ERR_JOURNAL_VERSION' };
    for (const byte of new Set([bytes[at] ^ 1, bytes[at] ^ 0x80, 0])) {
      if (byte === bytes[at]) continue;
      const changed = Buffer.from(bytes).fill(byte, at, at + 1);
      await expectRefusal(path, changed, expected, VALUES.slice(0, index));
    }
  }
});

test('a whole record that is missing, doubled or zeroed is damage', async () => {
  const { path, bytes, ends } = await sample(VALUES);
  const [head, second, rest] = [[0, ends[0]], [ends[0], ends[1]], [ends[1]]].map((span) =>
    bytes.subarray(...span),
  );
  const zeros = [Buffer.alloc(second.length), Buffer.alloc(600_000)];
  for (const middle of [Buffer.alloc(0), head.subarray(HEADER), ...zeros]) {
    await expectRefusal(path, Buffer.concat([head, middle, rest]), damagedAt(ends[0], 1), [
      'first',
    ]);
  }
});

test('damage far into a file is found, even before from', async () => {
  const { path, bytes, ends } = await sample(range(50_000));
  bytes[ends[39_999] + 9] ^= 4;
  await expectRefusal(path, bytes, damagedAt(ends[39_999], 40_000), range(40_000));
  expect(await attempt(path, { from: 45_000 })).toMatchObject({
    values: [],
    error: { index: 40_000 },
  });
});

test.each([
  ['text', Buffer.from('{"id":1}\n'.repeat(9))],
  ['one character', Buffer.from('\n')],
  ['a PNG', Buffer.from('\x89PNG\r\n\x1a\n', 'latin1')],
  ['zeros', Buffer.alloc(4096)],
])('%s is refused untouched', async (_, bytes) => {
  const path = newPath();
  await expectRefusal(path, bytes, { code: 'ERR_JOURNAL_FORMAT', path });
  expect(readdirSync(dirname(path))).toEqual(['test.journal']);
});

test.skipIf(process.platform === 'win32')('a folder or a FIFO is refused', async () => {
  for (const make of [mkdirSync, (path) => execFileSync('mkfifo', [path])]) {
    const path = newPath();
    make(path);
    expect((await attempt(path)).error.code).toBe('ERR_JOURNAL_FORMAT');
    await expect(write(path, [1])).rejects.toThrow(path);
  }
});

test('the error closes the channel, on either side', async () => {
  const path = newPath();
  const [out, back] = mpsc.bounded(1);
  const missing = await failureOf(replay(path, out).done);
  expect(missing.code).toBe('ENOENT');
  expect((await failureOf(back.recv())).cause).toBe(missing);
  writeFileSync(path, 'text');
  const [tx, rx] = mpsc.bounded(1);
  tx.trySend('accepted');
  const waiting = failureOf(tx.send('waiting'));
  const refusal = await failureOf(record(rx, path).done);
  expect(refusal).toMatchObject({ unsent: [], unread: 1 });
  expect(await waiting).toMatchObject({ cause: refusal, unsent: ['waiting'] });
  expect((await failureOf(tx.send(1))).cause).toBe(refusal);
});
