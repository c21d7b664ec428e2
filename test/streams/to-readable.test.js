import { once } from 'node:events';
import { Writable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { createGunzip, createGzip } from 'node:zlib';
import { EncodeError, mpmc, sendAll, spsc } from 'ringway';
import { toReadable } from 'ringway/node';
import { expect, test } from 'vitest';
import { collect, failure, turn, until } from './support.js';

test('feeds byte streams, and ends with the channel', async () => {
  const [tx, rx] = spsc.bounded(1);
  sendAll(['ring', '', new TextEncoder().encode('way')], tx);
  expect(await pipeline(toReadable(rx), createGzip(), createGunzip(), text)).toBe('ringway');
});

test('a slow destination leaves the messages in the channel', async () => {
  const [tx, rx] = spsc.bounded(9);
  tx.trySendMany([1, 2, 3, 4, 5, 6, 7, 8, 9]);
  toReadable(rx).pipe(new Writable({ objectMode: true, highWaterMark: 1, write() {} }));
  await until(() => tx.length < 9);
  expect(tx.length).toBeGreaterThanOrEqual(7);
});

const READERS = {
  'a slow loop': async (stream, seen) => {
    for await (const value of stream) seen.push(await turn(value));
  },
  'a stream that pauses': (stream, seen) => {
    stream.on('data', (value) => {
      seen.push(value);
      stream.pause();
      setImmediate(() => stream.resume());
    });
    return once(stream, 'end');
  },
  'readable events': (stream, seen) => {
    stream.on('readable', async () => {
      await turn();
      for (let value = stream.read(); value !== null; value = stream.read()) seen.push(value);
    });
    return once(stream, 'end');
  },
};

test.each(Object.keys(READERS))(
  "%s gets every message before the sender's reason",
  async (name) => {
    const [tx, rx] = spsc.bounded(4);
    tx.trySendMany([1, undefined, 0, 4]);
    tx.close('broken');
    const seen = [];
    expect(await failure(READERS[name](toReadable(rx), seen))).toMatchObject({ cause: 'broken' });
    expect(seen).toEqual([1, undefined, 0, 4]);
  },
);

test('null fails the stream, and does not pass for its end', async () => {
  const [tx, rx] = spsc.bounded(3);
  tx.trySendMany([1, null, 3]);
  const { values, error } = await collect(toReadable(rx));
  expect(error).toBeInstanceOf(EncodeError);
  expect([values, error.unsent]).toEqual([[1], [null]]);
  expect((await failure(tx.send(4))).cause).toBe(error);
});

test("the destination's error reaches the sender", async () => {
  const [tx, rx] = spsc.bounded(1);
  const broken = new Error('broken');
  const sink = new Writable({ objectMode: true, write: (_chunk, _encoding, done) => done(broken) });
  tx.trySend(1);
  expect(await failure(pipeline(toReadable(rx), sink))).toBe(broken);
  expect((await failure(tx.send(2))).cause).toBe(broken);
});

test('whenever it is destroyed, each message is read, given back or left', async () => {
  for (const flows of [true, false]) {
    for (let delay = 0; delay < 20; delay++) {
      const [tx, rx] = mpmc.bounded(9);
      const stream = toReadable(rx.clone());
      const seen = [];
      const keep = (value) => seen.push(value);
      stream.on('error', (error) => error.unsent.forEach(keep));
      if (flows) stream.on('data', keep);
      else stream.read(0);
      await turn();
      tx.trySendMany([1, 2, 3]);
      for (let i = 0; i < delay; i++) await undefined;
      await new Promise((resolve) => stream.destroy().on('close', resolve));
      expect([...seen, ...rx.tryRecvMany(9)]).toEqual([1, 2, 3]);
    }
  }
});

test('breaking out of a loop leaves the rest for other receivers', async () => {
  const [tx, rx] = mpmc.bounded(9);
  tx.trySendMany([1, 2, 3, 4]);
  for await (const value of toReadable(rx.clone())) if ((await turn(value)) === 2) break;
  await turn();
  expect(rx.tryRecvMany(9)).toEqual([3, 4]);
});

test.each(['bounded', 'shared'])('bytes come out of a %s channel as Buffers', async (kind) => {
  const [tx, rx] = spsc[kind](4);
  tx.trySendMany([Buffer.from('ab'), Uint8Array.of(0, 99).subarray(1), Uint16Array.of(1)]);
  tx.close();
  const chunks = await toReadable(rx).toArray();
  expect(chunks).toStrictEqual([Buffer.from('ab'), Buffer.from('c'), Uint16Array.of(1)]);
});
