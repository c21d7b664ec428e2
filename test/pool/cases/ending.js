import assert from 'node:assert/strict';
import { ClosedError, mpmc, mpsc, spsc } from 'ringway';
import { group } from 'ringway/bus';
import { collect, failureOf, range, withPool } from '../support.js';

export const ending = {
  'stop finishes what was accepted, and refuses the rest': withPool(
    { size: 2 },
    async ({ pool, reported }) => {
      const calls = range(2000, (n) => pool.call('echo', n));
      const stream = collect(pool.stream('count', { id: 0, to: 500 }));
      const stopped = pool.stop();
      assert.ok((await failureOf(pool.call('echo'))) instanceof ClosedError);
      assert.ok((await failureOf(pool.ready())) instanceof ClosedError);
      assert.deepEqual(
        [await Promise.all(calls), await stream],
        [range(2000), { values: range(500) }],
      );
      await stopped;
      assert.deepEqual([pool.stats().workers, pool.stats().restarts, reported], [0, 0, []]);
    },
  ),

  'stop lets a map give every item that it took, and then says that it was cut short': withPool(
    {},
    async ({ pool }) => {
      let taken = 0;
      function* endless() {
        for (;;) yield taken++;
      }
      const results = pool.map('echo', endless());
      await results.next();
      await pool.stop();
      const { values, error } = await collect(results);
      assert.deepEqual([0, ...values], range(taken));
      assert.ok(error instanceof ClosedError);
    },
  ),

  "stop calls off a map's read, so that a later message stays for other receivers": withPool(
    {},
    async ({ pool, started, open }) => {
      const [tx, rx] = mpmc.bounded(4);
      tx.trySend({ id: 0, block: 0 });
      const results = collect(pool.map('job', rx.clone()));
      await started(0);
      const stopped = pool.stop();
      tx.trySend({ id: 1 });
      open(0);
      const { values, error } = await results;
      assert.ok(error instanceof ClosedError);
      assert.deepEqual([values, rx.tryRecvMany(4)], [[0], [{ id: 1 }]]);
      await stopped;
    },
  ),

  'a message that was on its way to a map at the stop is in unsent': withPool(
    {},
    async ({ pool }) => {
      const [tx, rx] = mpsc.bounded(4);
      const results = collect(pool.map('echo', rx));
      tx.trySend('late');
      const stopped = pool.stop();
      const { values, error } = await results;
      assert.ok(error instanceof ClosedError);
      assert.deepEqual([values, error.unsent], [[], ['late']]);
      await stopped;
    },
  ),

  'stop replaces a worker that dies while jobs are left': withPool({}, async ({ pool }) => {
    const calls = [failureOf(pool.call('job', { id: 0, die: 'exit' })), pool.call('echo', 1)];
    await pool.stop();
    assert.equal((await Promise.all(calls))[1], 1);
  }),

  'stop does not wait for ever for a job that nobody wants': withPool(
    {},
    async ({ pool, started }) => {
      const controller = new AbortController();
      const call = failureOf(pool.call('job', { id: 0, block: 0 }, { signal: controller.signal }));
      await started(0);
      controller.abort();
      await Promise.all([call, pool.stop()]);
      assert.equal(pool.stats().workers, 0);
    },
  ),

  'cancel ends every job with its reason, and lets a running one clean up': withPool(
    {},
    async ({ pool, started, starts, ends }) => {
      const calls = range(3, (id) => failureOf(pool.call('listen', id)));
      const loops = [pool.map('poll', [3]), pool.stream('count', { id: 4 })].map(collect);
      await started(0);
      pool.cancel('enough');
      const errors = [
        ...(await Promise.all(calls)),
        ...(await Promise.all(loops)).map(({ error }) => error),
      ];
      assert.ok(errors.every((error) => error instanceof ClosedError && error.cause === 'enough'));
      await pool.done;
      assert.deepEqual([[...starts.subarray(0, 5)], ends[0]], [[1, 0, 0, 0, 0], 1]);
    },
  ),

  'a signal that is already aborted cancels it': withPool(
    { signal: AbortSignal.abort() },
    async ({ pool }) => {
      assert.ok((await failureOf(pool.call('echo'))) instanceof ClosedError);
      await pool.done;
    },
  ),

  async 'each worker gets a clone of a handle in data, and the channel ends with the pool'() {
    const [tx, rx] = mpsc.shared(8);
    await withPool({ extra: { tx } }, async ({ pool }) => {
      await pool.call('report', 'first');
      await failureOf(pool.call('job', { id: 0, die: 'clean exit' }));
      await pool.call('report', 'second');
      await pool.stop();
    })();
    assert.deepEqual(await collect(rx), { values: ['first', 'second'] });
    await assert.rejects(withPool({ extra: spsc.shared(1)[0] }), /cannot be cloned/);
  },

  'a group that stops lets it finish': withPool({}, async ({ pool }) => {
    const app = group('app', [pool]);
    const call = pool.call('double', 2);
    await app.stop();
    assert.deepEqual([await call, pool.stats().workers], [4, 0]);
  }),
};
