import assert from 'node:assert/strict';
import { MessageChannel } from 'node:worker_threads';
import { EncodeError, spsc } from 'ringway';
import { collect, failureOf, range, withPool } from '../support.js';

const shared = () => new Int32Array(new SharedArrayBuffer(4));

export const values = {
  'data reaches the workers': withPool({ extra: new Map([[1, 2n]]) }, async ({ pool }) => {
    assert.deepEqual(await pool.call('extra'), new Map([[1, 2n]]));
  }),

  'a value of any size goes there and back': withPool({}, async ({ pool }) => {
    for (const length of [0, 2 ** 20, 2 ** 21 - 20, 2 ** 21, 70 * 2 ** 20]) {
      const text = 'x'.repeat(length);
      assert.ok((await pool.call('echo', text)) === text);
    }
  }),

  'a job can hold shared memory, a token and a port': withPool({}, async ({ pool }) => {
    const words = shared();
    await pool.call('store', { words, value: 7 });
    assert.equal(words[0], 7);
    (await pool.call('echo', words))[0] = 8;
    assert.equal(words[0], 8);

    const [tx, rx] = spsc.shared(1);
    const { port1, port2 } = new MessageChannel();
    const posted = new Promise((resolve) => port1.once('message', resolve));
    await pool.call('reply', { token: tx.transfer(), port: port2 }, { transfer: [port2] });
    assert.deepEqual([await rx.recv(), await posted], ['by channel', 'by port']);
    port1.close();
  }),

  'buffers move both ways': withPool({}, async ({ pool }) => {
    const bytes = Uint8Array.of(1, 2, 3);
    assert.deepEqual(
      [...(await pool.call('reverse', bytes, { transfer: [bytes.buffer] }))],
      [3, 2, 1],
    );
    assert.equal(bytes.length, 0);

    const items = range(50, (n) => Uint8Array.of(n, 0));
    const { values } = await collect(
      pool.map('reverse', items, { transfer: ({ buffer }) => [buffer] }),
    );
    assert.deepEqual(
      values.map((each) => each[1]),
      range(50),
    );
    assert.ok(items.every((each) => each.length === 0));
  }),

  'a value that cannot be copied fails its own job only': withPool({}, async ({ pool }) => {
    const [first, second, third] = [
      pool.call('echo', () => {}),
      pool.call('unsendable'),
      pool.call('echo', 3),
    ];
    for (const error of await Promise.all([first, second].map(failureOf)))
      assert.ok(error instanceof EncodeError);
    assert.equal(await third, 3);
  }),

  'a batch may mix small, huge, shared and impossible values': withPool(
    { size: 2 },
    async ({ pool, warm, starts }) => {
      await warm();
      const odd = { 100: { text: 'x'.repeat(3 << 20) }, 101: shared(), 700: () => {} };
      const failed = [];
      const items = range(1000, (id) => ({ id, result: odd[id] ?? id }));
      const { values } = await collect(
        pool.map('job', items, { onError: ({ index }) => failed.push(index) }),
      );
      assert.deepEqual(values, items.map(({ result }) => result).toSpliced(700, 1));
      assert.deepEqual(failed, [700]);
      assert.deepEqual(
        [...starts.subarray(0, 1000)],
        range(1000, (id) => (id === 700 ? 0 : 1)),
      );
    },
  ),

  // A worker has a larger stack than the main thread, so it can send what that cannot read.
  'a result that is nested too deeply fails no other job': withPool({}, async ({ pool }) => {
    for (const depth of [5000, 8000, 12_000]) {
      const text = '['.repeat(depth) + ']'.repeat(depth);
      const called = await pool.call('parse', text).catch((error) => error);
      const { values, error } = await collect(pool.stream('parseEach', ['1', text]));
      assert.equal(values[0], 1);
      for (const outcome of [called, error ?? values[1]])
        assert.ok(Array.isArray(outcome) || /^(De|En)codeError$/.test(outcome.name));
      assert.equal(await pool.call('double', 1), 2);
    }
  }),
};
