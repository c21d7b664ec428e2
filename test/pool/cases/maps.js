import assert from 'node:assert/strict';
import { AsyncLocalStorage } from 'node:async_hooks';
import { PassThrough, Readable } from 'node:stream';
import { mpsc } from 'ringway';
import { ItemError } from 'ringway/pool';
import { collect, range, until, withPool } from '../support.js';

function endless() {
  const state = { taken: 0, isReturned: false };
  function* numbers() {
    try {
      for (;;) yield state.taken++;
    } finally {
      state.isReturned = true;
    }
  }
  return Object.assign(state, { source: numbers() });
}

export const maps = {
  'every kind of source gives its results in order': withPool({ size: 2 }, async ({ pool }) => {
    const numbers = range(5000);
    const [tx, rx] = mpsc.bounded(16);
    tx.sendMany(numbers).then(() => tx.close());
    async function* generated() {
      yield* numbers;
    }
    const web = Readable.toWeb(Readable.from(numbers));
    for (const source of [
      numbers,
      new Set(numbers),
      generated(),
      Readable.from(numbers),
      web,
      rx,
    ]) {
      assert.deepEqual(await collect(pool.map('double', source)), {
        values: numbers.map((n) => 2 * n),
      });
    }
    assert.deepEqual(await collect(pool.map('double', [])), { values: [] });
  }),

  'it never waits to fill a batch': withPool({}, async ({ pool, warm }) => {
    await warm();
    const [tx, rx] = mpsc.bounded(1);
    tx.trySend({ id: 0 });
    const seen = [];
    for await (const id of pool.map('job', rx)) {
      if (seen.push(id) < 20) tx.trySend({ id: id + 1 });
      else tx.close();
    }
    assert.deepEqual(seen, range(20));
  }),

  'a long item holds up neither the results before it nor the items after it': withPool(
    { size: 2 },
    async ({ pool, warm, open, ends, starts }) => {
      await warm();
      const items = range(6000, (id) => (id === 50 ? { id, block: 0 } : { id }));
      const results = pool.map('job', items);
      for (let id = 0; id < 50; id++) assert.equal((await results.next()).value, id);
      const rest = collect(results);
      await until(() => items.every(({ id }) => id === 50 || ends[id] === 1));
      open(0);
      assert.deepEqual(
        (await rest).values,
        range(5950, (i) => i + 50),
      );
      assert.ok(items.every(({ id }) => starts[id] === 1));
    },
  ),

  'unordered results come as they end': withPool({ size: 2 }, async ({ pool, open }) => {
    const seen = [];
    for await (const id of pool.map(
      'job',
      range(300, (id) => (id === 0 ? { id, block: 0 } : { id })),
      { ordered: false },
    )) {
      if (seen.push(id) === 299) open(0);
    }
    assert.equal(seen.at(-1), 0);
    assert.deepEqual(
      seen.sort((a, b) => a - b),
      range(300),
    );
  }),

  'async items that end out of order are put back in it': withPool(
    { concurrency: 4 },
    async ({ pool, warm, open, ended }) => {
      await warm();
      const results = collect(
        pool.map(
          'job',
          range(100, (id) => (id % 40 === 0 ? { id, wait: 0 } : { id })),
        ),
      );
      await ended(99);
      open(0);
      assert.deepEqual(await results, { values: range(100) });
    },
  ),

  'an error is thrown in its place, and names its item': withPool(
    { size: 2 },
    async ({ pool, warm }) => {
      await warm();
      const items = range(3000, (id) => (id % 1000 === 777 ? { id, fail: 'no good' } : { id }));
      const { values, error } = await collect(pool.map('job', items));
      assert.deepEqual(values, range(777));
      assert.ok(error instanceof ItemError && error.cause instanceof RangeError);
      assert.deepEqual(
        [error.message, error.index, error.item],
        ['"job" failed on item 777: no good', 777, items[777]],
      );

      const seen = [];
      for await (const id of pool.map('job', items, { onError: ({ index }) => seen.push(index) }))
        seen.push(id);
      assert.deepEqual(seen, range(3000));

      const onError = () => assert.fail('enough');
      assert.equal((await collect(pool.map('job', items, { onError }))).error.message, 'enough');
    },
  ),

  "the source's error comes after its items": withPool({}, async ({ pool }) => {
    const error = new Error('torn');
    async function* source() {
      yield* range(100);
      throw error;
    }
    assert.deepEqual(await collect(pool.map('echo', source())), { values: range(100), error });
  }),

  'it reads a bounded way ahead, and leaving returns the source': withPool({}, async ({ pool }) => {
    for (const [ahead, bound] of [
      [undefined, 4096],
      [5, 5],
    ]) {
      const state = endless();
      for await (const n of pool.map('echo', state.source, { ahead })) {
        assert.ok(state.taken - n - 1 <= bound);
        if (n === 10 * bound) break;
      }
      assert.ok(state.isReturned);
    }
  }),

  'leaving cancels the running item, and starts no other': withPool(
    {},
    async ({ pool, started, ended, starts }) => {
      const results = pool.map('poll', range(5));
      const first = results.next();
      await started(0);
      await results.return();
      assert.equal((await first).done, true);
      await ended(0);
      await pool.call('echo');
      assert.deepEqual([...starts.subarray(0, 5)], [1, 0, 0, 0, 0]);
    },
  ),

  'leaving releases a source that is idle': withPool({}, async ({ pool }) => {
    const stream = new PassThrough({ objectMode: true });
    const [tx, rx] = mpsc.bounded(1);
    async function* stuck() {
      yield 1;
      await new Promise(() => {});
    }
    stream.write(1);
    tx.trySend(1);
    for (const source of [stream, rx, stuck()])
      for await (const _ of pool.map('echo', source)) break;
    await tx.closed();
    assert.ok(stream.destroyed);
  }),

  'a signal or a timeout ends the loop': withPool({}, async ({ pool }) => {
    const state = endless();
    const { values, error } = await collect(
      pool.map('echo', state.source, { signal: AbortSignal.abort() }),
    );
    assert.deepEqual([values, error.name, state.taken], [[], 'AbortError', 0]);
    const timed = endless();
    assert.equal(
      (await collect(pool.map('echo', timed.source, { timeout: 30 }))).error.name,
      'TimeoutError',
    );
    assert.ok(timed.isReturned);
  }),

  'calls to next that overlap are answered in order': withPool({}, async ({ pool }) => {
    const results = pool.map('echo', range(3));
    const steps = await Promise.all(range(5, () => results.next()));
    assert.deepEqual(
      steps.map(({ value }) => value),
      [0, 1, 2, undefined, undefined],
    );
  }),

  'the source is read in the context of its own loop': withPool({}, async ({ pool }) => {
    const storage = new AsyncLocalStorage();
    function* stores() {
      for (let i = 0; i < 100; i++) yield storage.getStore();
    }
    const loops = ['a', 'b'].map((name) =>
      storage.run(name, () => collect(pool.map('echo', stores(), { ahead: 2 }))),
    );
    assert.deepEqual(
      (await Promise.all(loops)).map(({ values }) => [...new Set(values)]),
      [['a'], ['b']],
    );
  }),
};
