import { getEventListeners } from 'node:events';
import { setImmediate as turn } from 'node:timers/promises';
import { after, attach, mpmc, mpsc, oneshot, select, spmc, spsc, topic, watch } from 'ringway';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { topologies } from '../faults/support.js';

const subscribed = (ends) => {
  ends[1].subscribe('t');
  return ends;
};
const local = [
  ['spsc', () => spsc.bounded(2)],
  ['mpsc', () => mpsc.unbounded()],
  ['rendezvous', () => mpmc.bounded(0)],
  ['spmc', () => spmc.bounded(2)],
  ['oneshot', () => oneshot.channel()],
  ['watch', () => watch.channel(0)],
  ['topic', () => subscribed(topic.bounded(2)), (value) => ({ topic: 't', value })],
].map(([name, make, wrap = (value) => value]) => ({ name: `local ${name}`, make, wrap }));
const all = [...local, ...topologies.map((each) => ({ ...each, name: `shared ${each.name}` }))];

async function collect() {
  for (let i = 0; i < 3; i++) {
    await turn();
    gc();
  }
}

/** How many bytes of heap each run of `work` leaves behind, after a warm-up. */
async function growthPerRun(runs, work) {
  const heaps = [];
  for (let phase = 0; phase < 3; phase++) {
    for (let i = 0; i < runs; i++) await work(i);
    await collect();
    heaps.push(process.memoryUsage().heapUsed);
  }
  // A leak shows in every phase. Compiled code, which arrives once, does not.
  return Math.min(heaps[1] - heaps[0], heaps[2] - heaps[1]) / runs;
}

afterEach(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
});

describe.each(all)('$name', ({ name, make, wrap }) => {
  test('calls that end in any way leave no listener or timer', async () => {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    const [tx, rx] = make();
    const { signal } = new AbortController();
    const timedOut = Array.from({ length: 50 }, () =>
      rx.recv({ signal, timeout: 5 }).catch((e) => e.name),
    );
    expect(getEventListeners(signal, 'abort')).toHaveLength(1);
    vi.advanceTimersByTime(5);
    expect(new Set(await Promise.all(timedOut))).toEqual(new Set(['TimeoutError']));
    const options = { signal, timeout: 1000 };
    await Promise.all([select({ rx, late: after(1000) }, options), tx.send(wrap(1), options)]);
    const closing = rx.recv(options).catch((error) => error.name);
    tx.close();
    expect(await closing).toBe('ClosedError');
    expect(getEventListeners(signal, 'abort')).toHaveLength(0);
    expect(vi.getTimerCount()).toBe(0);
  });

  test('losing a select, again and again, leaves nothing', async () => {
    const [tx, rx] = make();
    const [winnerTx, winner] = spsc.bounded(1);
    const { signal } = new AbortController();
    const growth = await growthPerRun(10_000, () => {
      const result = select({ rx, winner }, { signal, timeout: 60_000 });
      winnerTx.trySend(1);
      return result;
    });
    // The smallest object takes 16 bytes.
    expect(growth).toBeLessThan(16);
    tx.close();
  });

  test.runIf(name.startsWith('shared'))(
    'at most one waitAsync is registered, and none once idle',
    async () => {
      const waitAsync = Atomics.waitAsync;
      const registered = new Set();
      let most = 0;
      vi.spyOn(Atomics, 'waitAsync').mockImplementation((...args) => {
        const result = waitAsync(...args);
        if (result.async) {
          most = Math.max(most, registered.add(result.value).size);
          result.value.then(() => registered.delete(result.value));
        }
        return result;
      });
      const [tx, rx] = make();
      for (let i = 0; i < 30; i++)
        await expect(rx.recv({ timeout: 1 })).rejects.toThrow(/timed out/);
      expect(most).toBe(1);
      // This would time the test out if a registration were left behind.
      while (registered.size > 0) await turn();
      tx.close();
    },
  );

  test.runIf(name !== 'local watch')('a delivered value is not kept', async () => {
    const [tx, rx] = make();
    const deliver = async (value) => {
      const [, received] = await Promise.all([tx.send(wrap(value)), rx.recv()]);
      return [new WeakRef(value), new WeakRef(received)];
    };
    const references = await deliver({ id: 1 });
    await collect();
    expect(references.map((each) => each.deref())).toEqual([undefined, undefined]);
    tx.close();
    rx.close();
  });

  test.each(['closed', 'dropped'])(
    'channels that are made and %s in a loop leave nothing',
    async (fate) => {
      const before = process.memoryUsage().arrayBuffers;
      const growth = await growthPerRun(1500, async () => {
        const ends = make({ maxMessageBytes: 64, handles: 2 }).map((each) =>
          each.transfer ? attach(each.transfer()) : each,
        );
        const controller = new AbortController();
        const aborted = ends[1].recv({ signal: controller.signal }).catch(() => {});
        // Long enough for the receiver to have gone to sleep.
        await turn();
        controller.abort();
        await aborted;
        if (fate === 'closed') for (const each of ends) each.close();
      });
      // One channel takes well over 500 bytes of heap, and 32 KiB of shared memory.
      expect(growth).toBeLessThan(200);
      expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(4 << 20);
    },
  );
});

test('an unbounded channel gives its memory back after a burst', async () => {
  const [tx, rx] = mpsc.unbounded();
  await collect();
  const before = process.memoryUsage().heapUsed;
  for (let i = 0; i < 2e6; i++) tx.trySend(i);
  while (!rx.isEmpty) rx.tryRecv();
  await collect();
  expect(process.memoryUsage().heapUsed - before).toBeLessThan(1 << 20);
  tx.close();
});

test('a worker of the web keeps no channel whose handle it has dropped', async () => {
  const replyOnce = () => {
    const [tx, rx] = oneshot.shared();
    const token = structuredClone(tx.transfer());
    vi.stubGlobal('WorkerGlobalScope', Object);
    attach(token).trySend(1);
    vi.unstubAllGlobals();
    rx.close();
    return new WeakRef(token.buffer);
  };
  const buffer = replyOnce();
  // The first collections find the handle, and the next ones what it kept.
  await collect();
  await collect();
  expect(buffer.deref()).toBeUndefined();
});
