import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { attach, ClosedError, mpsc, revoke, WorkerDiedError } from 'ringway';
import { link, spawn } from 'ringway/node';
import { describe, expect, test } from 'vitest';
import { exitOf, quiet, thrownBy, topologies, WORKER } from './support.js';

const SMALL_HEAP = { resourceLimits: { maxOldGenerationSizeMb: 16, maxYoungGenerationSizeMb: 2 } };
const PARENT = new URL('./parent-worker.js', import.meta.url);
const MISSING = new URL('./missing.js', import.meta.url);

/** How a worker ends, and what the cause then says. `inside` means that it can tell by itself. */
const endings = [
  { ending: 'return', inside: true },
  { ending: 'exit', inside: true },
  { ending: 'exit 3', inside: true, cause: /code 3/ },
  { ending: 'throw', inside: true, cause: /boom/ },
  { ending: 'throw later', inside: true, cause: /boom/ },
  { ending: 'reject', inside: true, cause: /boom/ },
  { ending: 'out of memory', cause: /memory/ },
  { ending: 'stall', cause: /terminated/ },
];

function start(data) {
  const worker = quiet(spawn(WORKER, { clones: 2, ...data }, SMALL_HEAP));
  return worker.on('message', () => worker.terminate());
}

function expectClosure(error, cause) {
  expect(error).toBeInstanceOf(ClosedError);
  if (cause === undefined) return expect(error).not.toHaveProperty('cause');
  expect(error.cause).toBeInstanceOf(WorkerDiedError);
  expect(error.cause.code).toBe('ERR_CHANNEL_WORKER_DIED');
  expect(error.cause.message).toMatch(cause);
}

describe.each(topologies)('$name', ({ name, make, wrap }) => {
  test.each(endings)('a sender that ends by $ending', async ({ ending, inside, cause }) => {
    const [handle, rx] = make();
    const exited = exitOf(start({ handle, send: [wrap('last')], ending }));
    // Where the worker can tell by itself, this thread never returns to its event loop.
    expect(inside ? rx.recvSync() : await rx.recv()).toEqual(wrap('last'));
    // A oneshot closes with its send, so it has the cause only once the worker is gone.
    if (name === 'oneshot') await exited;
    expectClosure(inside ? thrownBy(() => rx.recvSync()) : await rx.recv().catch((e) => e), cause);
    await exited;
  });

  test.each(endings)('a receiver that ends by $ending', async ({ ending, cause }) => {
    const [tx, handle] = make();
    start({ handle, ending });
    await tx.closed();
    const error = thrownBy(() => tx.trySend(wrap('late')));
    expectClosure(error, cause);
    expect(error.unsent).toEqual([wrap('late')]);
  });

  test.each([
    ['is missing', MISSING, /Cannot find module/],
    ['has a syntax error', 'data:text/javascript,{', /Unexpected end/],
  ])('a file that %s reaches a blocked parent', (_, file, cause) => {
    const [handle, rx] = make();
    quiet(spawn(file, { handle }));
    expectClosure(
      thrownBy(() => rx.recvSync()),
      cause,
    );
  });

  test('a worker terminated before it starts', async () => {
    const [handle, rx] = make();
    spawn(WORKER, { handle, ending: 'stall' }).terminate();
    expectClosure(await rx.recv().catch((error) => error), /terminated/);
  });

  test.each(endings.filter(({ ending }) => /return|throw$|stall/.test(ending)))(
    'link, with a plain worker that ends by $ending',
    async ({ ending, cause }) => {
      const [tx, rx] = make();
      const token = tx.transfer();
      const worker = quiet(new Worker(WORKER, { workerData: { token, ending, clones: 2 } }));
      link(
        worker.on('message', () => worker.terminate()),
        token,
      );
      expectClosure(await rx.recv().catch((error) => error), cause);
    },
  );

  test('revoke, after a plain worker is gone', async () => {
    const [tx, rx] = make();
    const token = tx.transfer();
    await once(new Worker(WORKER, { workerData: { token, ending: 'return', clones: 2 } }), 'exit');
    expect(rx.isClosed).toBe(false);
    revoke(token, 'gone');
    await expect(rx.recv()).rejects.toHaveProperty('cause', 'gone');
  });
});

const DEATHS = [
  ['exit 3', { kind: 'exit', exitCode: 3 }],
  ['throw', { kind: 'throw', exitCode: 1 }],
  ['reject', { kind: 'throw', exitCode: 1 }],
  ['throw a syntax error', { kind: 'throw', exitCode: 1 }],
  ['out of memory', { kind: 'memory', exitCode: 1 }],
  ['stall', { kind: 'terminate', exitCode: 1 }],
  ['missing', { kind: 'load', exitCode: 1 }],
];

describe.each([
  ['spawn', (file, handle, ending) => spawn(file, { handle, ending }, SMALL_HEAP)],
  [
    'spawn with a function',
    (file, handle, ending) =>
      spawn((options) => new Worker(file, options), { handle, ending }, SMALL_HEAP),
  ],
  [
    'link',
    (file, handle, ending) => {
      const token = handle.transfer();
      const worker = new Worker(file, { ...SMALL_HEAP, workerData: { token, ending } });
      link(worker, token);
      return worker;
    },
  ],
])('%s', (_, launch) => {
  test.each(DEATHS)('says how a worker ended: %s', async (ending, fields) => {
    const [handle, rx] = mpsc.shared(1);
    const worker = quiet(launch(ending === 'missing' ? MISSING : WORKER, handle, ending));
    worker.on('message', () => worker.terminate());
    expect(await rx.recv().catch((error) => error.cause)).toMatchObject(fields);
  });
});

test.each([
  ['throw 1', 'load'],
  ['import "data:text/javascript,throw 1"', 'load'],
  ['setTimeout(() => { throw 1 }, 50)', 'throw'],
  ['throw new Proxy({}, { get() { throw 1 } })', 'load'],
])('a file that has %s and never asks for its data ends as %s', (code, kind) => {
  const [handle, rx] = mpsc.shared(1);
  quiet(spawn(`data:text/javascript,${encodeURIComponent(code)}`, { handle }));
  expect(thrownBy(() => rx.recvSync({ timeout: 20_000 })).cause.kind).toBe(kind);
});

test('what a worker threw reaches a blocked parent whole', () => {
  const [handle, rx] = mpsc.shared(1);
  quiet(spawn(WORKER, { handle, ending: 'throw several' }));
  const { cause } = thrownBy(() => rx.recvSync()).cause;
  expect(cause).toBeInstanceOf(AggregateError);
  expect(cause.detail).toEqual({ tried: new Set([1]) });
  expect(cause.errors[0]).toBeInstanceOf(ClosedError);
  expect(cause.errors[0].cause).toBeInstanceOf(DOMException);
});

test("the cause has the worker's own error, with its stack", () => {
  const [handle, rx] = mpsc.shared(1);
  quiet(spawn(WORKER, { handle, ending: 'throw' }));
  const { cause } = thrownBy(() => rx.recvSync()).cause;
  expect(cause).toBeInstanceOf(RangeError);
  expect(cause.stack).toMatch(/worker\.js/);
});

test("a worker's own exit listener can still send", () => {
  const [handle, rx] = mpsc.shared(1);
  spawn(WORKER, { handle, ending: 'send on exit', value: 'goodbye' });
  expect([...rx.valuesSync()]).toEqual(['goodbye']);
});

test('link, with a plain worker that is terminated before it starts', async () => {
  const [tx, rx] = mpsc.shared(1);
  const token = tx.transfer();
  const worker = new Worker(WORKER, { workerData: { token, ending: 'stall' } });
  link(worker, token);
  worker.terminate();
  expectClosure(await rx.recv().catch((error) => error), /terminated/);
});

test('link, with a worker that has already ended', async () => {
  const [tx, rx] = mpsc.shared(1);
  const worker = new Worker('', { eval: true });
  await once(worker, 'exit');
  link(worker, tx.transfer());
  expectClosure(
    thrownBy(() => rx.tryRecv()),
    /already ended/,
  );
});

test.each(['spawn', 'link'])("a worker's death closes what it gave its own by %s", async (how) => {
  const [handle, rx] = mpsc.shared(1);
  const worker = spawn(PARENT, { handle, how });
  expect(await rx.recv()).toBe('from the grandchild');
  worker.terminate();
  expectClosure(await rx.recv().catch((error) => error), /terminated/);
});

test('an error that nobody listens for becomes a warning', async () => {
  const [handle] = mpsc.shared(1);
  spawn(WORKER, { handle, ending: 'throw' });
  const [warning] = await once(process, 'warning');
  expect(warning.message).toMatch(/boom/);
});

test.each([
  ['spawn, then exit', (tx) => tx, /started it exited/],
  ['forward, then exit', (tx) => tx.transfer(), undefined],
])("on %s, a worker's own workers keep their handles until they stop", async (how, pass, cause) => {
  const [tx, rx] = mpsc.shared(1);
  spawn(PARENT, { handle: pass(tx), how });
  expect(rx.recvSync()).toBe('from the grandchild');
  // Only this thread's event loop learns that both have stopped.
  expect(thrownBy(() => rx.recvSync({ timeout: 200 })).name).toBe('TimeoutError');
  expectClosure(await rx.recv().catch((error) => error), cause);
});

test('a token linked later to a spawned worker closes cleanly with it', async () => {
  const [tx, rx] = mpsc.shared(1);
  link(spawn(WORKER, { handle: mpsc.shared(1)[0], ending: 'return' }), tx.transfer());
  expectClosure(await rx.recv().catch((error) => error));
});

test('link lets go of channels that have closed, while the worker lives on', async () => {
  const worker = new Worker('setInterval(() => {}, 1000)', { eval: true });
  const tokens = Array.from({ length: 50 }, () => {
    const token = mpsc.shared(1, { maxMessageBytes: 8 })[0].transfer();
    link(worker, token);
    attach(token).close();
    return new WeakRef(token);
  });
  await once(worker, 'online');
  gc();
  expect(tokens.filter((token) => token.deref()).length).toBeLessThan(4);
  await worker.terminate();
});

test('link keeps a token whose handle is on its way to a worker further down', async () => {
  const [handle, rx] = mpsc.shared(1);
  const worker = spawn(PARENT, { handle, how: 'link later' });
  await once(worker, 'message');
  for (let i = 0; i < 8; i++) link(worker, mpsc.shared(1, { maxMessageBytes: 8 })[0].transfer());
  worker.postMessage('now');
  expect(await rx.recv()).toBe('from the grandchild');
  worker.terminate();
  expectClosure(await rx.recv().catch((error) => error), /terminated/);
});
