import { setImmediate as turn } from 'node:timers/promises';
import { attach, codec, EMPTY, mpmc, mpsc, select, sendTo, spmc, spsc } from 'ringway';
import { describe, expect, test } from 'vitest';
import { Header } from '../../src/shared/layout.ts';
import { topologies } from '../faults/support.js';

describe.each(Object.entries({ spsc, spmc, mpsc, mpmc }))('%s', (_, topology) => {
  test('a send that waits does not encode its value again and again', async () => {
    const [tx, rx] = topology.shared(1);
    tx.trySend('first');
    let encodings = 0;
    const value = {
      get n() {
        return ++encodings;
      },
    };
    expect(() => tx.sendSync(value, { timeout: 5 })).toThrow(/timed out/);
    const sent = tx.send(value);
    await turn();
    rx.tryRecv();
    await sent;
    expect(encodings).toBeLessThanOrEqual(5);
  });

  test('a waiting send goes as soon as its own size fits, whatever was refused after it', async () => {
    const [tx, rx] = topology.shared(8, { codec: codec.bytes, bytes: 64 });
    const [small, big] = [new Uint8Array(8), new Uint8Array(48)];
    tx.trySendMany([new Uint8Array(16), big]);
    const arms = { small: sendTo(tx, small), big: sendTo(tx, big) };
    const chosen = select(arms, { biased: true, timeout: 10_000 });
    rx.tryRecv();
    expect((await chosen).key).toBe('small');
  });

  test("a blocking send serves this thread's own waiting receive", async () => {
    const [tx, rx] = topology.shared(1);
    const received = rx.recv();
    tx.sendManySync([1, 2], { timeout: 10_000 });
    expect([await received, rx.tryRecv()]).toEqual([1, 2]);
  });
});

test.each(topologies)(
  '$name: a codec that receives while reading takes nothing',
  async ({ name, make, wrap }) => {
    const refusals = [];
    const [tx, rx] = make({
      codec: {
        size: () => 1,
        write: (value, bytes) => bytes.fill(value),
        read(bytes) {
          try {
            if (rx.tryRecv() === EMPTY) refusals.push('empty');
          } catch (error) {
            refusals.push(error.message);
          }
          return bytes[0];
        },
      },
    });
    const values = name === 'oneshot' ? [7] : [7, 8];
    for (const value of values) {
      const [, received] = await Promise.all([tx.send(wrap(value)), rx.recv()]);
      expect(received).toEqual(wrap(value));
    }
    expect(refusals).toEqual(values.map(() => expect.stringMatching(/empty|its own channel/)));
  },
);

test('selects that queue behind one another on a shared rendezvous all meet', async () => {
  const [tx, rx] = mpmc.shared(0);
  const idle = () => mpmc.shared(0, { handles: 1, maxMessageBytes: 8 })[1];
  const options = { biased: true, timeout: 10_000 };
  const receives = [1, 2].map(() => select({ idle: idle(), rx }, options));
  const sends = [1, 2].map((value) => select({ idle: idle(), tx: sendTo(tx, value) }, options));
  await Promise.all(sends);
  expect((await Promise.all(receives)).map(({ value }) => value)).toEqual([1, 2]);
});

test('a broadcast whose sealer stopped halfway delivers no refused message', () => {
  const [tx, rx] = spmc.shared(4, { codec: codec.i32 });
  const token = rx.clone().transfer();
  tx.trySend(1);
  rx.tryRecv();
  // The first of a seal's steps, which a newly attached receiver is then the first to see.
  new Int32Array(token.buffer)[Header.Sealed] = 1;
  expect(attach(token).tryRecv()).toBe(1);
  expect(() => tx.trySend(2)).toThrow(/closed/);
  expect(() => rx.tryRecv()).toThrow(/closed/);
});

test.each(['standBy', 'transfer'])("%s is refused inside a codec's read", (method) => {
  const [tx, rx] = spmc.shared(1, { codec: { ...codec.u8, read: () => rx[method]() } });
  tx.trySend(1);
  expect(() => rx.tryRecv()).toThrow(/its own channel/);
  expect([tx.trySend(2), rx.length]).toEqual([true, 1]);
});
