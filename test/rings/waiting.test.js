import { setImmediate as turn } from 'node:timers/promises';
import { EMPTY, mpmc, mpsc, select, sendTo, spmc, spsc } from 'ringway';
import { describe, expect, test } from 'vitest';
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
