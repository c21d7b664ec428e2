import { expect, test } from 'vitest';
import { run, SHARED } from './support.js';

// Polling shows as turns of the event loop, and spinning as CPU time.
test('waits that nothing ends neither poll nor spin', async () => {
  const output = await run(`
    const { createHook } = await import('node:async_hooks');
    const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
    const ends = [${SHARED}].map(([, rx]) => rx);
    const full = [${SHARED}].map(([tx]) => tx);
    for (const rx of ends) Promise.allSettled([rx.recv(), rx.closed()]);
    for (const tx of full) tx.sendMany([message, message]).catch(() => {});
    await sleep(100);

    let callbacks = 0;
    const hook = createHook({ before: () => callbacks++ }).enable();
    const before = process.cpuUsage();
    await sleep(500);
    const { user, system } = process.cpuUsage(before);
    hook.disable();
    for (const end of [...ends, ...full]) end.close();
    console.log(JSON.stringify({ callbacks, busyShare: (user + system) / 500_000 }));
  `);
  const { callbacks, busyShare } = JSON.parse(output);
  expect(callbacks).toBeLessThanOrEqual(3);
  expect(busyShare).toBeLessThan(0.1);
});

test('a blocked thread parks, and does not poll', async () => {
  const output = await run(`
    const { wait } = Atomics;
    let parks = 0;
    Atomics.wait = (...args) => (parks++, wait(...args));
    const results = [${SHARED}].map(([, rx]) => {
      parks = 0;
      const before = process.cpuUsage();
      try {
        rx.recvSync({ timeout: 100 });
      } catch (error) {
        const { user, system } = process.cpuUsage(before);
        return { name: error.name, parks, busyShare: (user + system) / 100_000 };
      }
    });
    console.log(JSON.stringify(results));
  `);
  for (const { name, parks, busyShare } of JSON.parse(output)) {
    expect(name).toBe('TimeoutError');
    expect([1, 2, 3]).toContain(parks);
    expect(busyShare).toBeLessThan(0.5);
  }
});

// A poll reads the channel's memory with an atomic, so the atomics of a wait count its polls.
test.each([
  ['sleep', 0, 12],
  ['adaptive', 0, 150],
  ['spin', 1000, Infinity],
])("on a thin stream, a wait that is '%s' polls from %d to %d times", async (wait, least, most) => {
  const output = await run(`
    Object.defineProperty(globalThis, 'navigator', { value: { hardwareConcurrency: 2 } });
    const [tx, rx] = spsc.shared(1, { wait: '${wait}' });
    const { load } = Atomics;
    let looks = 0;
    Atomics.load = (words, at) => (words.length > 1 && looks++, load(words, at));
    for (let i = 0; i < 50; i++) {
      setTimeout(() => tx.trySend(i), 2);
      await rx.recv();
    }
    console.log(looks / 50);
  `);
  expect(Number(output)).toBeGreaterThanOrEqual(least);
  expect(Number(output)).toBeLessThanOrEqual(most);
});

test('without Atomics.waitAsync, every wait still ends, and then so does the process', async () => {
  const output = await run(`
    delete Atomics.waitAsync;
    for (const [tx, rx] of [${SHARED}]) {
      rx.subscribe?.('t');
      await rx.recv({ timeout: 5 }).catch(() => {});
      setTimeout(() => tx.send(message).then(() => tx.close()), 20);
      const [received] = await Promise.all([rx.recv(), rx.closed()]);
      console.log(received.value);
    }
  `);
  expect(output.split('\n')).toEqual(SHARED.map(() => '1'));
});
