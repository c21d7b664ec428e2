import assert from 'node:assert/strict';
import { createPool } from 'ringway/pool';
import { collect, failureOf, range, WORKER, withPool } from '../support.js';

export const calls = {
  'each call gets its own result': withPool({ size: 2 }, async ({ pool }) => {
    const results = await Promise.all(range(5000, (n) => pool.call('double', n)));
    assert.deepEqual(
      results,
      range(5000, (n) => 2 * n),
    );
    assert.deepEqual(pool.stats(), {
      workers: 2,
      queued: 0,
      running: 0,
      completed: 5000,
      restarts: 0,
    });
  }),

  'an error arrives whole, and the worker goes on': withPool({}, async ({ pool }) => {
    const error = await failureOf(pool.call('refuse'));
    assert.ok(error instanceof TypeError);
    assert.deepEqual(
      [error.message, error.code, error.cause.message],
      ['outer', 'E_MINE', 'inner'],
    );
    assert.match(error.stack, /worker\.js/);
    assert.equal(await failureOf(pool.call('raise', 'text')), 'text');
    assert.equal(await failureOf(pool.call('raise')), undefined);
    assert.match((await failureOf(pool.call('toString'))).message, /no handler "toString".*"echo"/);
    assert.match((await failureOf(pool.call('letters', 'ab'))).message, /generator.*stream/);
    assert.equal(pool.stats().restarts, 0);
  }),

  'jobs that were sent ahead leave a worker that turns out slow': withPool(
    { size: 2 },
    async ({ pool, warm, open, starts }) => {
      await warm();
      const long = pool.call('job', { id: 0, block: 0 });
      await Promise.all(range(200, (i) => pool.call('job', { id: i + 1 })));
      open(0);
      await long;
      assert.deepEqual(
        [...starts.subarray(0, 201)],
        range(201, () => 1),
      );
    },
  ),

  'a handler that blocks holds up no job that its worker had room for': withPool(
    { size: 2, concurrency: 8 },
    async ({ pool, warm }) => {
      await warm();
      pool.call('job', { id: 0, block: 0 }).catch(() => {});
      const results = await Promise.all(range(20, (i) => pool.call('job', { id: i + 1 })));
      assert.deepEqual(
        results,
        range(20, (i) => i + 1),
      );
    },
  ),

  'a worker runs as many async handlers as its concurrency, in call order': withPool(
    { concurrency: 3 },
    async ({ pool, warm, open, started, starts }) => {
      await warm();
      const all = range(5, (id) => pool.call('job', { id, wait: id === 1 ? 1 : 0 }));
      await started(2);
      assert.deepEqual([pool.stats().running, pool.stats().queued], [3, 2]);
      open(1);
      await started(3);
      assert.equal(starts[4], 0);
      open(0);
      assert.deepEqual(await Promise.all(all), range(5));
    },
  ),

  'a concurrency beyond what the ring holds is reached': withPool(
    { concurrency: 1000 },
    async ({ pool, open, started }) => {
      const all = range(1000, (id) => pool.call('job', { id, wait: 0 }));
      await started(999);
      open(0);
      assert.deepEqual(await Promise.all(all), range(1000));
    },
  ),

  'calls and ready wait while the queue is full': withPool(
    { capacity: 4 },
    async ({ pool, open, started }) => {
      await pool.ready();
      const all = range(10, (id) => pool.call('job', { id, block: 0 }));
      await started(0);
      assert.equal(pool.stats().queued, 4);
      assert.equal((await failureOf(pool.ready({ timeout: 5 }))).name, 'TimeoutError');
      const room = pool.ready();
      open(0);
      await room;
      assert.ok(pool.stats().queued < 4);
      assert.deepEqual(await Promise.all(all), range(10));
    },
  ),

  'a getter on a value may use the pool': withPool({}, async ({ pool }) => {
    let inner;
    const value = {
      get n() {
        inner ??= pool.call('double', 4);
        return pool.stats().workers;
      },
    };
    assert.deepEqual(await pool.call('echo', value), { n: 1 });
    assert.equal(await inner, 8);
  }),

  'bad arguments are refused by name': withPool({}, async ({ pool }) => {
    for (const option of ['size', 'concurrency', 'capacity', 'retries', 'killAfter']) {
      for (const value of [-1, '2', Number.NaN]) {
        assert.throws(
          () => createPool(WORKER, { [option]: value }),
          new RegExp(`RangeError: ${option}`),
        );
      }
    }
    assert.throws(() => createPool(7), TypeError);
    assert.throws(() => createPool(WORKER, { workerData: 1 }), /workerData/);
    assert.throws(() => pool.map('echo', 7), /source must be/);
    assert.throws(() => pool.map('echo', [], { ahead: 0 }), /ahead/);
    await assert.rejects(pool.call(7), /name of a handler/);
    await assert.rejects(pool.call('echo', 1, { timeout: -1 }), /timeout/);
    await assert.rejects(pool.call('echo', 1, { transfer: 1 }), /transfer/);
  }),

  'a producer that awaits ready keeps every worker busy, however small the queue': withPool(
    { size: 2, capacity: 1 },
    async ({ pool, open, started }) => {
      for (const gate of range(4)) {
        const calls = [];
        for (const id of [2 * gate, 2 * gate + 1]) {
          await pool.ready({ timeout: 10_000 });
          calls.push(pool.call('job', { id, block: gate }));
        }
        await Promise.all([started(2 * gate), started(2 * gate + 1)]);
        open(gate);
        await Promise.all(calls);
      }
    },
  ),

  'a worker that always has a job waiting still runs its timers': withPool({}, async ({ pool }) => {
    const jobs = range(1000, (i) => i === 500);
    const { values } = await collect(pool.map('busy', jobs));
    assert.deepEqual([values[500], values.at(-1)], [false, true]);
  }),

  'quick calls that are gathered behind a running job are all sent': withPool(
    { size: 2 },
    async ({ pool, started, open }) => {
      for (let i = 0; i < 2000; i++) await pool.call('echo', i);
      const blocked = pool.call('job', { id: 0, block: 0 });
      await started(0);
      assert.deepEqual(await Promise.all(range(3, (i) => pool.call('echo', i))), [0, 1, 2]);
      open(0);
      await blocked;
    },
  ),
};
