// What `spawn` does with its data.

import { once } from 'node:events';
import { mpsc } from 'ringway';
import { spawn } from 'ringway/node';
import { expect, test } from 'vitest';
import { projectWith } from './project.js';

/** What `expression` gives in a worker that has `data`. */
async function inWorker(data, expression) {
  const folder = projectWith({
    'worker.js': `import { parentPort } from 'node:worker_threads';
      import { inherited } from 'ringway/node';
      const data = inherited();
      parentPort.postMessage(${expression});`,
  });
  return (await once(spawn(`${folder}/worker.js`, data), 'message'))[0];
}

test('objects that lead to a handle keep their identity, and the original is left alone', async () => {
  const [tx, rx] = mpsc.shared(4);
  const inner = Object.freeze({ tx, again: tx });
  const data = { first: { inner }, list: Object.assign([inner], { extra: inner }), plain: {} };
  data.first.back = data;
  data.plain.round = data.plain;
  const checks = `[data.first.back === data, data.list[0] === data.first.inner,
    data.list.extra === data.list[0], data.list[0].tx === data.list[0].again,
    data.plain.round === data.plain, data.list[0].tx.trySend('hello')]`;
  expect(await inWorker(data, checks)).toEqual(Array(6).fill(true));
  expect(await rx.recv()).toBe('hello');
  expect(data.first.inner.tx).toBe(tx);
});

test('the data can be a handle itself', async () => {
  const [tx, rx] = mpsc.shared(1);
  await inWorker(tx, 'data.trySend(1)');
  expect(await rx.recv()).toBe(1);
});

test('a proxy, a namespace, a sparse array and a key named __proto__ all arrive', async () => {
  const data = {
    proxy: new Proxy({ list: new Proxy([1], {}) }, {}),
    module: await import('data:text/javascript,export const size = 2'),
    sparse: Object.assign([], { 4e9: mpsc.shared(1)[0] }),
    odd: { ['__proto__']: mpsc.shared(1)[0] },
  };
  const seen = '[data.proxy, data.module, data.sparse[4e9].capacity, Object.keys(data.odd)]';
  expect(await inWorker(data, seen)).toEqual([{ list: [1] }, { size: 2 }, 1, ['__proto__']]);
});

test('a refusal names the path, and moves nothing', () => {
  const [tx] = mpsc.shared(1);
  const data = { tx, pool: [0, { local: mpsc.bounded(1)[0] }] };
  expect(() => spawn('data:text/javascript,', data)).toThrow(/^data\.pool\.1\.local is a local/);
  expect(tx.isClosed).toBe(false);
});
