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
