import { codec, mpmc, spsc, topic } from 'ringway';
import { spawn } from 'ringway/node';
import { describe, expect, test } from 'vitest';
import { quiet, thrownBy, WORKER } from '../faults/support.js';

const { signal } = new AbortController();

describe.each(['bounded', 'shared'])('%s', (kind) => {
  test.each([
    [(_, rx) => rx.recv(signal), /\{ signal \}/],
    [(tx) => tx.send(1, signal), /\{ signal \}/],
    [(_, rx) => rx.values(signal), /\{ signal, preventClose \}/],
    [(_, rx) => rx.values({ timeout: 1 }), /timeout/],
    [(_, rx) => rx.valuesSync({ timeout: 1 }), /timeout/],
    [(_, rx) => rx.valuesSync({ signal }), /cannot see a signal/],
    [(_, rx) => rx.recvSync({ signal }), /cannot see a signal/],
    [(_, rx) => rx.recvManySync(1, { signal }), /cannot see a signal/],
    [(tx) => tx.sendSync(1, { signal }), /cannot see a signal/],
    [(tx) => tx.sendManySync([1], { signal }), /cannot see a signal/],
  ])('%s is refused, and does not wait without its limit', async (call, message) => {
    const [tx, rx] = spsc[kind](1);
    await expect(async () => call(tx, rx)).rejects.toThrow(message);
    expect([rx.length, rx.isClosed]).toEqual([0, false]);
  });

  test.each([spsc, mpmc, topic])(
    'a constructor refuses an option that does not exist',
    (topology) => {
      expect(() => topology[kind](1, { maxBytes: 9 })).toThrow(
        /"maxBytes" is not one of.*maxMessageBytes/,
      );
      expect(() => topology[kind](1, codec.u8)).toThrow(/is not one of/);
    },
  );
});

test.each([
  ['./missing.js', undefined, /working directory: try new URL/],
  [WORKER, { ...codec.u8 }, /The handle "handle".*Pass it again/],
])('a worker that cannot start says what to do', (file, own, message) => {
  const [handle, rx] = spsc.shared(1, { codec: own });
  quiet(spawn(file, { handle }));
  expect(thrownBy(() => rx.recvSync()).message).toMatch(message);
});
