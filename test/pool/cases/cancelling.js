import assert from 'node:assert/strict';
import { getEventListeners } from 'node:events';
import { Worker } from 'node:worker_threads';
import { collect, failureOf, range, until, WORKER, withPool } from '../support.js';

export const cancelling = {
  'a job that has not started never runs, wherever it waits': withPool(
    {},
    async ({ pool, warm, open, started, starts }) => {
      await warm();
      const first = pool.call('job', { id: 0, block: 0 });
      await started(0);
      const controller = new AbortController();
      const { signal } = controller;
      const bytes = new Uint8Array(4);
      const moving = pool.call('echo', bytes, { signal, transfer: [bytes.buffer] });
      const rest = range(2000, (i) =>
        pool.call('job', { id: i + 1 }, i % 2 ? {} : { signal }).catch(({ cause }) => cause),
      );
      controller.abort('why');
      assert.equal((await failureOf(moving)).name, 'AbortError');
      open(0);
      await first;
      assert.deepEqual(
        await Promise.all(rest),
        range(2000, (i) => (i % 2 ? i + 1 : 'why')),
      );
      assert.deepEqual(
        [...starts.subarray(1, 2001)],
        range(2000, (i) => i % 2),
      );
      assert.equal(bytes.length, 4);
      assert.equal((await failureOf(pool.call('echo', 1, { signal }))).name, 'AbortError');
    },
  ),

  'a running job sees it, by polling or by the event': withPool(
    {},
    async ({ pool, started, ended }) => {
      for (const [id, name] of ['poll', 'listen'].entries()) {
        const controller = new AbortController();
        const call = failureOf(pool.call(name, id, { signal: controller.signal }));
        await started(id);
        controller.abort();
        assert.equal((await call).name, 'AbortError');
        await ended(id);
      }
      assert.equal((await failureOf(pool.call('poll', 2, { timeout: 20 }))).name, 'TimeoutError');
      assert.equal(await pool.call('double', 1), 2);
      assert.equal(pool.stats().restarts, 0);
    },
  ),

  "the signal is the call's own": withPool(
    { concurrency: 2 },
    async ({ pool, open, started, ended }) => {
      const controller = new AbortController();
      const other = pool.call('isAborted', { id: 0, wait: 0 });
      const call = failureOf(pool.call('listen', 1, { signal: controller.signal }));
      await started(1);
      controller.abort();
      await Promise.all([call, ended(1)]);
      open(0);
      assert.equal(await other, false);
    },
  ),

  'killAfter replaces a worker that hangs in a call, a map or a stream': withPool(
    { killAfter: 10 },
    async ({ pool, started, reported }) => {
      const uses = [
        (job, options) => failureOf(pool.call('job', job, options)),
        (job, options) => collect(pool.map('job', [job], options)),
        (last, options) => collect(pool.stream('count', { id: 9, to: 1, last }, options)),
      ];
      for (const [id, use] of uses.entries()) {
        const controller = new AbortController();
        const hung = use({ id, block: 0 }, { signal: controller.signal });
        await started(id);
        const behind = pool.call('double', 2);
        controller.abort();
        await hung;
        assert.equal(await behind, 4);
        assert.equal(pool.stats().restarts, id + 1);
      }
      assert.deepEqual(reported, []);
    },
  ),

  'killAfter spares a worker whose job gives way': withPool({}, async ({ pool, started }) => {
    const controller = new AbortController();
    const call = failureOf(pool.call('poll', 0, { signal: controller.signal, killAfter: 500 }));
    await started(0);
    controller.abort();
    await call;
    const due = Date.now() + 550;
    await until(() => Date.now() > due);
    assert.equal(await pool.call('double', 1), 2);
    assert.equal(pool.stats().restarts, 0);
  }),

  async 'killAfter lets no other job start on a worker that is about to end'() {
    // The test decides when the termination takes effect.
    let terminate;
    const source = (options) => {
      const worker = new Worker(WORKER, options);
      const real = worker.terminate.bind(worker);
      if (terminate === undefined) {
        terminate = null;
        worker.terminate = () => {
          terminate = real;
        };
      }
      return worker;
    };
    await withPool({ source, size: 2 }, async ({ pool, warm, open, started, starts }) => {
      await warm();
      const controller = new AbortController();
      const options = { signal: controller.signal, killAfter: 0 };
      const late = failureOf(pool.call('job', { id: 0, block: 0 }, options));
      await started(0);
      const behind = pool.call('job', { id: 1, block: 1 }).catch((error) => error);
      controller.abort();
      await late;
      await until(() => terminate || pool.stats().restarts > 0);
      open(0);
      await started(1);
      await terminate?.();
      open(1);
      assert.deepEqual([await behind, starts[1]], [1, 1]);
    })();
  },

  'killAfter spares the job that a cancelled stream was waiting behind': withPool(
    { killAfter: 0 },
    async ({ pool, open, started, ended, starts }) => {
      const stream = pool.stream('count', { id: 0 });
      await stream.next();
      await until(() => starts[0] === 64);
      const other = pool.call('job', { id: 1, wait: 0 }).catch((error) => error);
      await started(1);
      for (let i = 0; i < 40; i++) await stream.next();
      await stream.return();
      // Timers fire in order, so the pool's has by the time that this one does.
      await new Promise((resolve) => setTimeout(resolve, 1));
      open(0);
      assert.equal(await other, 1);
      await ended(0);
    },
  ),

  'killAfter ends a stream that hangs after a pause': withPool(
    { killAfter: 0 },
    async ({ pool, started, starts }) => {
      const stream = pool.stream('count', { id: 0, to: 70, last: { id: 1, block: 0 } });
      await stream.next();
      await until(() => starts[0] === 64);
      await pool.call('echo');
      for (let i = 0; i < 40; i++) await stream.next();
      await started(1);
      await stream.return();
      assert.deepEqual([await pool.call('double', 1), pool.stats().restarts], [2, 1]);
    },
  ),

  'no listener outlives its call or its loop': withPool({}, async ({ pool }) => {
    const { signal } = new AbortController();
    await Promise.allSettled(range(50, (n) => pool.call(n % 2 ? 'echo' : 'raise', n, { signal })));
    await collect(pool.map('echo', range(5), { signal }));
    await collect(pool.stream('letters', 'abc', { signal }));
    assert.equal(getEventListeners(signal, 'abort').length, 0);
  }),
};
