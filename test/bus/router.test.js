import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { ClosedError, DeadlockError, mpsc, TimeoutError, WorkerDiedError } from 'ringway';
import { createRouter } from 'ringway/bus';
import { spawn } from 'ringway/node';
import { timesOut } from 'ringway/testing';
import { describe, expect, test } from 'vitest';
import { random } from '../support/random.js';
import { seedFor } from '../support/seed.js';
import { errorLog, failureOf, gate, script, turn } from './support.js';
import { handlers } from './workers/handlers.js';

const file = new URL('./workers/routed.js', import.meta.url);
const placed = { one: { file, handlers: ['ping', 'square'] }, two: { file, handlers: ['pong'] } };
const routes = {
  input: { number: ['square'], hop: ['ping'], flood: ['ping'] },
  square: { result: ['sink'] },
  ping: { hop: ['pong'], flood: ['pong'], landed: ['sink'] },
  pong: { hop: ['ping'], flood: ['ping'], landed: ['sink'] },
};
const numbers = Array.from({ length: 200 }, (_, n) => n);

function start(options, beforeEach = () => {}) {
  const results = [];
  const exits = [];
  const keep = async (value) => results.push((await beforeEach()) ?? value);
  const { seen, onError } = errorLog();
  const router = createRouter({ ...handlers, sink: { result: keep, landed: keep } }, routes, {
    spawn: (...args) => exits.push(once(spawn(...args), 'exit').catch(() => {})),
    capacity: 2,
    onError,
    ...options,
  });
  return { router, results, seen, exits };
}

describe.each([
  ['in one thread', undefined],
  ['on workers', placed],
])('%s', (_, workers) => {
  test('stop drains every stage, in order, and the workers exit', async () => {
    const { router, results, exits } = start({ workers }, turn);
    const sends = numbers.map((n) => router.send('number', n));
    await router.stop();
    expect(results).toEqual(numbers.map((n) => n * n));
    await expect(router.send('number', 1)).rejects.toMatchObject({
      name: 'ClosedError',
      unsent: [1],
    });
    await Promise.all(sends);
    expect(await Promise.all(exits)).toEqual(workers ? [[0], [0]] : []);
  });

  test('stop drains a cycle, and handlers run where they were placed', async () => {
    const { router, results } = start({ workers, capacity: 8 });
    for (const hops of [500, 501]) await router.send('hop', hops);
    await router.stop();
    expect([results.length, new Set(results).size]).toEqual([2, workers ? 2 : 1]);
  });

  test('stop loses nothing, wherever the messages are when it comes', async () => {
    const below = random(seedFor('router'));
    for (let round = 0; round < (workers ? 4 : 100); round++) {
      const { router, results, seen } = start({ workers, capacity: 8 });
      const count = 1 + below(6);
      for (let i = 0; i < count; i++) await router.send('hop', below(40));
      for (let turns = below(3); turns > 0; turns--) await turn();
      await router.stop();
      expect([results.length, seen]).toEqual([count, []]);
    }
  });

  test("a handler's error is reported, and the router goes on", async () => {
    const { router, results, seen } = start({ workers });
    for (const value of [-1, 'stray', 3]) await router.send('number', value);
    await router.stop();
    expect(seen).toMatchObject([
      {
        name: 'square.number',
        error: { message: 'negative', stack: expect.stringContaining('handlers.js') },
      },
      { error: { message: 'The table has no route for "stray" from "square"' } },
    ]);
    expect(results).toEqual([9]);
  });

  test('an error keeps its parts', async () => {
    const { router, seen } = start({ workers });
    await router.send('number', 'detail');
    await router.stop();
    expect(seen[0].error).toBeInstanceOf(AggregateError);
    expect(seen[0].error.errors[0].at).toEqual([1]);
  });

  test('the reason of a cancellation reaches the handlers and later senders', async () => {
    const waiting = gate();
    const { router, seen } = start({ workers }, waiting.open);
    await Promise.all([router.send('number', 'wait'), waiting.promise]);
    const cause = new Error('why');
    router.cancel(cause);
    await expect(router.send('number', 1)).rejects.toMatchObject({ cause });
    await router.done;
    expect(seen.map(({ error }) => error.message)).toEqual(['saw why']);
  });

  test('a slow handler holds the input back, and is no deadlock', async () => {
    const hold = gate();
    const { router, results } = start({ workers }, () => hold.promise);
    for (const n of numbers.slice(0, 6)) await router.send('number', n);
    await expect(router.send('number', 6, { timeout: 50 })).rejects.toThrow(TimeoutError);
    const stopping = router.stop();
    await timesOut(stopping, 1300);
    hold.open();
    await stopping;
    expect(results).toEqual([0, 1, 4, 9, 16, 25]);
  });

  test('a cycle of full channels fails the router, and names the cycle', async () => {
    const { router, exits } = start({ workers });
    await router.send('flood');
    const error = await failureOf(router.stop());
    expect(error).toBeInstanceOf(DeadlockError);
    expect(error.message).toContain('ping -> pong -> ping');
    await expect(router.send('number', 1)).rejects.toMatchObject({ cause: error });
    await Promise.all(exits);
  });

  test('cancel ends a router that would never drain', async () => {
    const { router, exits } = start({ workers });
    await router.send('hop', Infinity);
    await timesOut(router.stop(), 20);
    await router[Symbol.asyncDispose]();
    expect(await Promise.all(exits)).toEqual(workers ? [[0], [0]] : []);
  });

  test('the tap gets each message once, and a replay does not double the outputs', async () => {
    const [tap, traffic] = mpsc.bounded(1);
    const live = start({ workers, tap });
    const recorded = [];
    const recording = (async () => {
      for await (const message of traffic) recorded.push((await turn()) ?? message);
    })();
    for (const n of numbers) await live.router.send('number', n);
    await Promise.all([live.router.stop(), recording]);
    const from = (source) => recorded.filter((message) => message.source === source);
    expect(from('input')).toEqual(
      numbers.map((value) => ({ source: 'input', name: 'number', value })),
    );
    expect(from('square').map(({ value }) => value)).toEqual(live.results);

    const again = start({ workers });
    const [tx, rx] = mpsc.unbounded();
    tx.trySendMany(recorded);
    tx.close();
    await again.router.replay(rx);
    await again.router.stop();
    expect(again.results).toEqual(numbers.map((n) => n * n));
  });
});

test('a tap that closes fails the router with its reason', async () => {
  const [tap, traffic] = mpsc.bounded(1);
  const { router } = start({ tap });
  traffic.close('disk full');
  await router.send('number', 1);
  await expect(router.stop()).rejects.toMatchObject({ cause: 'disk full' });
});

test('a stop ends a replay that is waiting', async () => {
  const { router } = start();
  const replaying = failureOf(router.replay(mpsc.bounded(1)[1]));
  await router.stop();
  expect(await replaying).toBeInstanceOf(ClosedError);
});

test('a cancellation reports the messages that it drops', async () => {
  const hold = gate();
  const { router, seen } = start({}, () => hold.promise);
  for (const n of numbers.slice(0, 6)) await router.send('number', n);
  router.cancel();
  hold.open();
  await router.done;
  expect(seen.map(({ error }) => error.message)).toContainEqual(
    expect.stringMatching(/^"square" ended with \d unhandled$/),
  );
});

test('a value that cannot cross is refused or reported, and stop still ends', async () => {
  const { router, seen } = start({ workers: placed });
  await expect(router.send('number', Symbol())).rejects.toMatchObject({ name: 'EncodeError' });
  await router.send('number', 'uncopyable');
  await router.stop();
  expect(seen).toMatchObject([{ name: 'square.result', error: { name: 'EncodeError' } }]);
});

test('a worker that dies fails the router, and the others exit', async () => {
  const { router, exits } = start({ workers: placed });
  await router.send('number', 'exit');
  await expect(router.stop()).rejects.toThrow(WorkerDiedError);
  expect(await Promise.all(exits)).toEqual([[3], [0]]);
});

test.each([
  ['does not load', { file: new URL('./absent.js', file), handlers: ['ping'] }, 'absent.js'],
  ['does not serve', { file: new URL('./handlers.js', file), handlers: ['ping'] }, 'serveRouter'],
  ['lacks a handler', { file, handlers: ['sink'] }, 'In this worker, the handler "sink"'],
  ['cannot be spawned', { file: 1, handlers: ['ping'] }, 'spawn needs a path'],
])('a worker that %s fails the router', async (_, worker, message) => {
  await expect(start({ workers: { worker } }).router.done).rejects.toThrow(message);
});

test("an error in the router's own thread is never copied", async () => {
  const error = new (class extends Error {})();
  const { router, seen } = start({ workers: placed }, () => Promise.reject(error));
  await router.send('number', 1);
  await router.stop();
  expect(seen[0].error).toBe(error);
});

test.each([
  [
    'stop ends a worker that holds a timer',
    "await router.send('number', 'timer'); await router.stop()",
  ],
  [
    'a death that is awaited is not printed',
    "router.send('number', 'crash'); await router.done.catch(() => {})",
  ],
])('%s', async (_, use) => {
  const output = await script(`
    import { createRouter } from 'ringway/bus';
    import { spawn } from 'ringway/node';
    const workers = { one: { file: new URL(${JSON.stringify(file)}), handlers: ['square'] } };
    const router = createRouter({ square: { number() {} } }, { input: { number: ['square'] } }, {
      workers,
      spawn: (file, data) => spawn(file, data, { execArgv: [] }),
    });
    ${use};
    console.log('ended');`);
  expect(output).toEqual({ stdout: 'ended\n', stderr: '' });
});

test('a worker may be given as a function that makes it', async () => {
  const one = { file: (options) => new Worker(file, options), handlers: ['square'] };
  const { router, results } = start({ workers: { one }, spawn });
  await router.send('number', 3);
  await router.stop();
  expect(results).toEqual([9]);
});

test('a capacity of Infinity never makes a sender wait, and needs one thread', async () => {
  const hold = gate();
  const { router, results } = start({ capacity: Infinity }, () => hold.promise);
  for (let n = 0; n < 5000; n++) await router.send('number', n);
  hold.open();
  await router.stop();
  expect(results).toHaveLength(5000);
  expect(() => start({ capacity: Infinity, workers: placed })).toThrow('must be finite');
});
