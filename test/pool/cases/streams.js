import assert from 'node:assert/strict';
import { collect, range, until, withPool } from '../support.js';

export const streams = {
  'a generator gives its values, then its error': withPool({}, async ({ pool }) => {
    assert.deepEqual(await collect(pool.stream('letters', 'abc')), { values: ['a', 'b', 'c'] });
    const { values, error } = await collect(
      pool.stream('count', { id: 0, to: 1000, last: { id: 1, fail: 'dry' } }),
    );
    assert.deepEqual([values, error.message], [range(1000), 'dry']);
    assert.match((await collect(pool.stream('double', 1))).error.message, /must be a generator/);
  }),

  'its values may go by the port': withPool({}, async ({ pool }) => {
    const pad = new SharedArrayBuffer(1);
    const { values } = await collect(pool.stream('count', { id: 0, to: 200, pad }));
    assert.deepEqual(
      values.map(({ n }) => n),
      range(200),
    );
  }),

  'it waits for its reader, who may call the same worker meanwhile': withPool(
    {},
    async ({ pool, starts }) => {
      for await (const n of pool.stream('count', { id: 0, to: 300 })) {
        assert.equal(await pool.call('double', n), 2 * n);
        assert.ok(starts[0] <= n + 65);
      }
      assert.equal(starts[0], 300);
    },
  ),

  'leaving the loop returns it, paused or not': withPool({}, async ({ pool, starts, ends }) => {
    for await (const _ of pool.stream('count', { id: 0 })) break;
    for await (const _ of pool.stream('count', { id: 1 })) {
      await until(() => starts[1] === 64);
      break;
    }
    await pool.call('echo');
    assert.deepEqual([ends[0], ends[1], pool.stats().running], [1, 1, 0]);
  }),

  'many share one worker': withPool({}, async ({ pool }) => {
    const all = await Promise.all(
      range(10, (id) => collect(pool.stream('count', { id, to: 500 }))),
    );
    assert.deepEqual(
      all,
      range(10, () => ({ values: range(500) })),
    );
  }),

  'a long job goes to an idle worker, and not to one with a paused stream': withPool(
    { size: 2 },
    async ({ pool, open, started, starts }) => {
      const loaded = range(2, (i) => pool.call('job', { id: 2 + i, block: 1 }));
      await Promise.all([started(2), started(3)]);
      open(1);
      await Promise.all(loaded);
      const stream = pool.stream('count', { id: 0, to: 200 });
      await stream.next();
      await until(() => starts[0] === 64 && pool.stats().running === 1);
      const long = pool.call('isAborted', { id: 1, wait: 0 });
      await started(1);
      const rest = collect(stream);
      await until(() => starts[0] === 200);
      open(0);
      assert.deepEqual([await long, (await rest).values.length], [false, 199]);
    },
  ),
};
