import assert from 'node:assert/strict';
import { WorkerDiedError } from 'ringway';
import { createPool } from 'ringway/pool';
import { random } from '../../support/random.js';
import { playRound } from '../chaos.js';
import {
  collect,
  failureOf,
  HAS_HEAP_LIMIT,
  range,
  SMALL_HEAP,
  until,
  withPool,
} from '../support.js';

const KINDS = {
  exit: 'exit',
  'clean exit': 'exit',
  throw: 'throw',
  ...(HAS_HEAP_LIMIT && { memory: 'memory' }),
};
const fixture = (name) => new URL(`../workers/${name}.js`, import.meta.url);

function casesFor([die, kind]) {
  const options = die === 'memory' ? { resourceLimits: SMALL_HEAP } : {};
  const isDeath = (error) =>
    assert.deepEqual([error instanceof WorkerDiedError, error.kind], [true, kind]);
  // Some values and results go by the port, one of them just before the death.
  const pad = new SharedArrayBuffer(1);
  const jobs = range(600, (id) =>
    id === 301 ? { id, die } : id % 100 === 0 ? { id, result: { id, pad } } : { id },
  );
  const idOf = (result) => result.id ?? result;
  const survivors = range(600).toSpliced(301, 1);

  return Object.entries({
    [`${die} in a call fails that call alone`]: withPool(
      options,
      async ({ pool, warm, starts, reported }) => {
        await warm();
        const calls = jobs.map((job) => pool.call('job', job));
        isDeath(await failureOf(calls[301]));
        assert.deepEqual((await Promise.all(calls.toSpliced(301, 1))).map(idOf), survivors);
        assert.ok(jobs.every(({ id }) => starts[id] === 1));
        assert.deepEqual([pool.stats().workers, pool.stats().restarts, reported], [1, 1, []]);
      },
    ),

    [`${die} in a batch fails that item alone`]: withPool(
      options,
      async ({ pool, warm, starts }) => {
        await warm();
        const errors = [];
        const { values } = await collect(
          pool.map('job', jobs, { onError: (error) => errors.push(error) }),
        );
        assert.deepEqual([values.map(idOf), errors.map(({ index }) => index)], [survivors, [301]]);
        isDeath(errors[0].cause);
        assert.ok(jobs.every(({ id }) => starts[id] === 1));
      },
    ),

    [`${die} in a stream ends it after its values, and it is not run again`]: withPool(
      { ...options, retries: 1 },
      async ({ pool, starts }) => {
        const { values, error } = await collect(
          pool.stream('count', { id: 0, to: 100, last: { id: 1, die } }),
        );
        assert.deepEqual([values, starts[1]], [range(100), 1]);
        isDeath(error);
      },
    ),
  });
}

export const deaths = {
  async 'every job ends exactly once while workers die at random'(seed) {
    assert.ok((await playRound(random(seed), 12)) > 0);
  },

  ...Object.fromEntries(Object.entries(KINDS).flatMap(casesFor)),

  'every job that was running rejects, and those behind them run': withPool(
    { concurrency: 3 },
    async ({ pool }) => {
      const jobs = [{ id: 0, wait: 0 }, { id: 1, wait: 0 }, { id: 2, die: 'exit' }, { id: 3 }];
      const outcomes = await Promise.all(
        jobs.map((job) => pool.call('job', job).catch(({ exitCode }) => ({ exitCode }))),
      );
      assert.deepEqual(outcomes, [{ exitCode: 3 }, { exitCode: 3 }, { exitCode: 3 }, 3]);
    },
  ),

  'an async job that never waits ends before the next can end its worker': withPool(
    { concurrency: 3 },
    async ({ pool, open, warm }) => {
      await warm();
      open(0);
      const jobs = [
        { id: 0, wait: 0, result: 'kept' },
        { id: 1, die: 'exit' },
      ];
      const failed = [];
      const results = pool.map('job', jobs, { onError: ({ index }) => failed.push(index) });
      assert.deepEqual([(await collect(results)).values, failed], [['kept'], [1]]);
    },
  ),

  'a buffer that waits to move outlives the worker ahead of it': withPool(
    {},
    async ({ pool, warm }) => {
      await warm();
      const bytes = Uint8Array.of(1, 2);
      const fatal = failureOf(pool.call('job', { id: 0, die: 'exit' }));
      assert.deepEqual(
        [...(await pool.call('reverse', bytes, { transfer: [bytes.buffer] }))],
        [2, 1],
      );
      await fatal;
    },
  ),

  'retries runs a job again, that many times, unless it has given its buffers away': withPool(
    { retries: 2 },
    async ({ pool, starts }) => {
      assert.equal(await pool.call('job', { id: 0, die: 'exit', lives: 2 }), 0);
      await failureOf(pool.call('job', { id: 1, die: 'exit' }));
      await failureOf(pool.call('job', { id: 2, die: 'exit' }, { retries: 0 }));
      await failureOf(pool.call('job', { id: 3, fail: 'no death' }));
      const buffer = new ArrayBuffer(1);
      await failureOf(pool.call('job', { id: 4, die: 'exit', buffer }, { transfer: [buffer] }));
      const items = [{ id: 5 }, { id: 6, die: 'exit', lives: 1 }, { id: 7 }];
      assert.deepEqual(await collect(pool.map('job', items)), { values: [5, 6, 7] });
      assert.deepEqual([...starts.subarray(0, 8)], [3, 3, 1, 1, 1, 1, 2, 1]);
    },
  ),

  async 'a file that cannot load fails the pool, and is not tried again'() {
    const files = {
      missing: /missing/,
      throws: /no config/,
      'throws-late': /too late/,
      silent: /servePool/,
    };
    for (const [name, message] of Object.entries(files)) {
      const pool = createPool(fixture(name), { size: 2, retries: 3 });
      const [error, loop] = await Promise.all([
        failureOf(pool.call('echo')),
        collect(pool.map('echo', [1], { onError: assert.fail })),
      ]);
      assert.ok(error instanceof WorkerDiedError);
      assert.match(error.message, message);
      assert.equal(error.kind, 'load');
      for (const same of [
        loop.error,
        await failureOf(pool.done),
        await failureOf(pool.call('echo')),
      ])
        assert.equal(same, error);
      assert.deepEqual(pool.stats(), {
        workers: 0,
        queued: 0,
        running: 0,
        completed: 0,
        restarts: 0,
      });
    }
  },

  async 'workers that die with nothing to do are reported, and then replaced only on demand'() {
    const reported = [];
    const pool = createPool(fixture('short-lived'), {
      size: 1,
      onError: (error) => reported.push(error.kind),
    });
    await until(() => pool.stats().workers === 0);
    assert.deepEqual([reported, pool.stats().restarts], [['throw', 'throw', 'throw'], 2]);
    await Promise.allSettled([pool.call('echo')]);
    assert.ok(pool.stats().restarts > 2);
    await pool.stop();
  },
};
