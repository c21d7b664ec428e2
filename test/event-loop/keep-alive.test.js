import { expect, test } from 'vitest';
import { run, SHARED } from './support.js';

// An unreferenced timer fires only if something else keeps the process alive until then.
const LATER = 'const later = (act) => setTimeout(act, 15).unref();';

test.each(SHARED)('each pending wait on %s keeps the process alive', async (create) => {
  const output = await run(`${LATER}
    const waits = {
      recv: (tx, rx) => rx.recv(),
      recvMany: (tx, rx) => rx.recvMany(2),
      next: (tx, rx) => rx.values().next(),
      select: (tx, rx) => select({ rx, local: spsc.bounded(1)[1] }),
      closed: (tx, rx) => rx.closed(),
    };
    for (const [name, wait] of Object.entries(waits)) {
      const [tx, rx] = ${create};
      later(() => tx.close());
      await Promise.allSettled([wait(tx, rx)]);
      console.log(name);
    }
    const [tx, rx] = ${create};
    later(() => rx.close());
    await Promise.allSettled([tx.sendMany([message, message]).then(() => tx.closed())]);
    console.log('send');
  `);
  expect(output.split('\n')).toEqual(['recv', 'recvMany', 'next', 'select', 'closed', 'send']);
});

test('a wait that follows an abandoned one keeps the process alive', async () => {
  const output = await run(`${LATER}
    for (const [tx, rx] of [${SHARED}]) {
      await rx.recv({ timeout: 1 }).catch(() => {});
      later(() => tx.close());
      console.log(await rx.recv().catch((error) => error.name));
    }
  `);
  expect(output.split('\n')).toEqual(SHARED.map(() => 'ClosedError'));
});

test('a wait keeps a worker alive', async () => {
  const output = await run(`
    const { Worker } = await import('node:worker_threads');
    const [tx, rx] = spsc.shared(1);
    const source = \`
      import { parentPort, workerData } from 'node:worker_threads';
      const { attach } = await import(workerData.url);
      attach(workerData.token).recv().then(console.log);
      setTimeout(() => parentPort.postMessage('still here'), 15).unref();
    \`;
    const workerData = { token: rx.transfer(), url: import.meta.resolve('ringway') };
    const file = new URL('data:text/javascript,' + encodeURIComponent(source));
    new Worker(file, { workerData, execArgv: [] }).on('message', (text) => tx.send(text));
  `);
  expect(output).toBe('still here');
});
