import { once } from 'node:events';
import { attach, EMPTY, mpmc, mpsc, revoke, spmc, WorkerDiedError } from 'ringway';
import { spawn } from 'ringway/node';
import { describe, expect, test } from 'vitest';
import { stalling, topologies, WORKER } from './support.js';

const STALLING = { argv: ['stalling'] };

/** Starts a worker, and waits until it has got to where it stops. */
async function stopped(data, options) {
  const worker = spawn(WORKER, data, options);
  await once(worker, 'message');
  return worker;
}

describe.each(topologies)('$name', ({ name, make, wrap, fills, senders, receivers }) => {
  test('a message that was half written when its sender was killed is never seen', async () => {
    const [tx, rx] = make({ codec: stalling() });
    const survivor = tx.clone?.();
    const worker = await stopped({ handle: tx, send: [wrap('half')] }, STALLING);
    const received = rx.recv().catch((error) => error.cause);
    const sent = survivor?.send(wrap('whole'));
    await worker.terminate();
    await sent;
    expect(await received).toEqual(senders ? wrap('whole') : expect.any(WorkerDiedError));
    survivor?.close();
    await expect(rx.recv()).rejects.toHaveProperty('cause', expect.any(WorkerDiedError));
  });

  test.runIf(fills || name === 'rendezvous')(
    'a sender killed while parked sends nothing',
    async () => {
      const [tx, rx] = make();
      const before = tx.trySend('first') ? ['first'] : [];
      const worker = await stopped({ handle: tx, ending: 'park in a send', value: 'never' });
      await worker.terminate();
      if (fills) expect(rx.tryRecvMany(9)).toEqual(before);
      await expect(rx.recv()).rejects.toHaveProperty('cause', expect.any(WorkerDiedError));
    },
  );

  test.each(['park in a receive', 'park in an async receive'])(
    'a receiver killed at %s',
    async (ending) => {
      const [tx, rx] = make();
      const survivor = rx.clone?.();
      const worker = await stopped({ handle: rx, ending });
      const received = survivor?.recv();
      await worker.terminate();
      const outcome = await tx.send(wrap('next')).then(
        () => received,
        (error) => error.cause,
      );
      expect(outcome).toEqual(receivers ? wrap('next') : expect.any(WorkerDiedError));
    },
  );

  test.runIf(receivers)('a receiver killed while reading blocks nobody', async () => {
    const [tx, rx] = make({ codec: stalling(), bytes: 8 });
    const idle = rx.clone();
    idle.standBy?.();
    const sent = tx.send(wrap('stuck'));
    const worker = await stopped({ handle: rx, receive: 1 }, STALLING);
    await sent;
    const survivor = idle.clone();
    idle.close();
    if (name === 'watch') survivor.tryRecv();
    const killed = worker.terminate();
    for (const text of ['one', 'two', 'three', 'four', 'five']) {
      const [, received] = await Promise.all([tx.send(wrap(text)), survivor.recv()]);
      expect(received).toEqual(wrap(text));
    }
    await killed;
  });
});

test('messages behind a dead claim arrive in order, and the capacity is whole again', async () => {
  const [tx, rx] = mpsc.shared(3, { codec: stalling() });
  tx.trySend('before');
  const worker = await stopped({ handle: tx.clone(), send: ['half'] }, STALLING);
  expect(tx.trySend('after')).toBe(true);
  await worker.terminate();
  expect(tx.trySendMany(['last', 'no room'])).toBe(1);
  expect(rx.tryRecvMany(9)).toEqual(['before', 'after', 'last']);
});

test('a wake-up that goes to a worker about to die is not lost', async () => {
  const [tx, rx] = mpmc.shared(4, { codec: stalling() });
  const worker = await stopped({ handle: rx.clone(), ending: 'park in a receive' }, STALLING);
  // The worker takes this one and stalls inside the codec.
  tx.trySend('stuck');
  await once(worker, 'message');
  const received = rx.recv();
  tx.trySend('next');
  expect(await received).toBe('next');
  await worker.terminate();
  expect(rx.tryRecv()).toBe(EMPTY);
});

test('a dead receiver stops holding a broadcast back', async () => {
  const [tx, rx] = spmc.shared(1);
  const worker = await stopped({ handle: rx.clone(), clones: 3, ending: 'stall' });
  tx.trySend(1);
  rx.tryRecv();
  expect(tx.trySend(2)).toBe(false);
  await Promise.all([tx.send(2), worker.terminate()]);
  expect(rx.tryRecv()).toBe(2);
});

test('the seats of dead workers are used again', async () => {
  const [tx] = mpsc.shared(1, { handles: 4 });
  for (let round = 0; round < 3; round++) {
    await (await stopped({ handle: tx.clone(), clones: 2, ending: 'stall' })).terminate();
  }
  expect([tx.clone(), tx.clone(), tx.clone()]).toHaveLength(3);
  expect(() => tx.clone()).toThrow(/limit of 4 live senders.*handles/);
});

describe.each(Object.entries({ mpsc, mpmc }))(
  '%s, with a sender that seems to be alone',
  (_, topology) => {
    test('a send that outlives its revoking overwrites nothing', () => {
      const [tx, rx] = topology.shared(8);
      const token = tx.clone().transfer();
      attach(token).trySend({
        get late() {
          revoke(token);
          return tx.trySend('first');
        },
      });
      tx.trySendMany(['second', 'third']);
      expect(rx.tryRecvMany(9)).toEqual(['first', { late: true }, 'second', 'third']);
    });

    test('a sender that a codec makes in mid-write gets a slot of its own', () => {
      const codec = stalling(() => attach(tx.clone().transfer(), { codec }).trySend('inner'));
      const [tx, rx] = topology.shared(8, { codec });
      tx.trySendMany(['first', 'half']);
      expect(rx.tryRecvMany(9)).toEqual(['first', 'half', 'inner']);
    });
  },
);
