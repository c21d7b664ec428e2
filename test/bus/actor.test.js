import { runInNewContext } from 'node:vm';
import { buildSync } from 'esbuild';
import { AbortError, ClosedError, mpsc, spsc, TimeoutError } from 'ringway';
import { actor, connect, serve } from 'ringway/bus';
import { timesOut } from 'ringway/testing';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { random } from '../support/random.js';
import { seedFor } from '../support/seed.js';
import { aborted, errorLog, failureOf, gate, listenersOf, ODD_NAMES, turn } from './support.js';

const boom = new Error('boom');
const echo = (value) => value;
const fail = () => Promise.reject(boom);

const over =
  (channel) =>
  (handlers, options = {}) => {
    const [requests, replies] = [channel(options.capacity ?? 64), channel(2)];
    const server = serve(handlers, requests[1], replies[0], options);
    const client = connect(requests[0], replies[1], options);
    client.done.catch(() => {}).then(() => client.signal.reason === 'cancel' && server.cancel());
    return client;
  };

describe.each([
  ['actor', actor],
  ['serve and connect', over((capacity) => spsc.bounded(capacity))],
  ['over shared channels', over((capacity) => spsc.shared(capacity))],
])('%s', (_, start) => {
  test('handlers run one at a time, in order, past a full mailbox', async () => {
    const seen = [];
    const step = async (n) => {
      seen.push(n);
      await turn();
      seen.push(-n);
      return n * 2;
    };
    const it = start({ step }, { capacity: 1 });
    const results = [
      it.call('step', 1),
      it.send('step', 2),
      it.call('step', 3),
      it.call('step', 4),
    ];
    await it.stop();
    expect(await Promise.all(results)).toEqual([2, undefined, 6, 8]);
    expect(seen).toEqual([1, -1, 2, -2, 3, -3, 4, -4]);
  });

  test('an error goes to the caller, or for a command to onError, and it lives on', async () => {
    const { seen, onError } = errorLog();
    const it = start({ echo, fail, parse: JSON.parse }, { onError });
    const error = await failureOf(it.call('fail'));
    expect([error.message, error.stack]).toEqual([boom.message, boom.stack]);
    await expect(it.call('parse', '{')).rejects.toThrow(SyntaxError);
    await it.send('fail');
    expect(await it.call('echo', 1)).toBe(1);
    expect(seen).toEqual([{ error: boom, name: 'fail' }]);
    await it.stop();
  });

  test('started runs first; stop drains, aborts, then runs stopped', async () => {
    const seen = [];
    const note = (text, { signal }) => turn().then(() => seen.push([text, signal.aborted]));
    const it = start(
      { note },
      { started: (c) => note('started', c), stopped: (c) => note('stopped', c) },
    );
    it.send('note', 'message');
    const stopping = it.stop();
    await expect(it.send('note', 'late')).rejects.toMatchObject({ unsent: ['late'] });
    await stopping;
    expect(seen).toEqual([
      ['started', false],
      ['message', false],
      ['stopped', true],
    ]);
    await expect(it.call('note')).rejects.toThrow('"actor" has stopped');
  });

  test('it stops from inside, after what is in the mailbox', async () => {
    const it = start({ echo, quit: (_, { stop }) => stop() });
    expect(await Promise.all([it.call('quit'), it.call('echo', 1)])).toEqual([undefined, 1]);
    await it.done;
    await expect(it.call('echo')).rejects.toThrow(ClosedError);
  });

  test('a failed start rejects the calls with its cause, and is reported', async () => {
    const { first, onError } = errorLog();
    const stopped = vi.fn();
    const it = start({ echo }, { started: fail, stopped, onError, capacity: 1 });
    const errors = await Promise.all([1, 2, 3].map((n) => failureOf(it.call('echo', n))));
    errors.push(await failureOf(it.call('echo')));
    for (const error of errors) expect(error).toMatchObject({ name: 'ClosedError', cause: boom });
    expect([await failureOf(it.done), await first]).toEqual([boom, boom]);
    expect(stopped).not.toHaveBeenCalled();
  });

  test('a failed stopped hook rejects stop', async () => {
    await expect(start({}, { stopped: fail, onError() {} }).stop()).rejects.toEqual(boom);
  });

  test('a later reply does not hold the mailbox, nor hang once the actor stops', async () => {
    const door = gate();
    const it = start({
      enter: (_, { later }) => later(door.promise.then(echo).then(echo)),
      refuse: async (_, { later }) => later(fail()),
      never: (_, { later }) => later(gate().promise),
      open: (value) => door.open(value),
    });
    const [entering, never] = [it.call('enter'), failureOf(it.call('never'))];
    await expect(it.call('refuse')).rejects.toEqual(boom);
    await timesOut(entering, 5);
    it.send('open', 'in');
    await it.stop();
    expect(await entering).toBe('in');
    expect(await never).toBeInstanceOf(ClosedError);
  });

  test('cancel rejects the calls at once, and reports the commands that it drops', async () => {
    const { first, onError } = errorLog();
    const [begun, stopped] = [gate(), gate()];
    const stuck = (_, { signal }) => begun.open() ?? aborted(signal);
    const it = start({ stuck, echo }, { onError, stopped: stopped.open });
    const calls = [it.call('stuck'), it.call('echo')].map(failureOf);
    await Promise.all([it.send('echo', 5), begun.promise]);
    it.cancel('cancel');
    for (const error of await Promise.all(calls)) expect(error).toBeInstanceOf(ClosedError);
    await Promise.all([it.done, stopped.promise]);
    expect((await first).unsent).toEqual([{ name: 'echo', value: 5 }]);
  });

  test('a call that times out or is aborted leaves nothing behind', async () => {
    const { first, onError } = errorLog();
    const [begun, hold, controller] = [gate(), gate(), new AbortController()];
    const handled = vi.fn();
    const stuck = () => begun.open() ?? hold.promise;
    const it = start({ stuck, handled }, { capacity: 1, onError });
    const running = it.call('stuck', 0, controller);
    await begun.promise;
    await it.send('handled', 'fills the mailbox');
    const { signal } = new AbortController();
    const value = new WeakRef({});
    const { name } = await failureOf(it.call('handled', value.deref(), { timeout: 1, signal }));
    expect(name).toBe('TimeoutError');
    controller.abort();
    await expect(running).rejects.toThrow(AbortError);
    await turn();
    gc();
    expect([value.deref(), listenersOf(signal)]).toEqual([undefined, 0]);
    hold.fail(boom);
    expect(await first).toEqual(boom);
    await it.stop();
    expect(handled).toHaveBeenCalledTimes(1);
  });

  test('trySend says whether there was room, and throws once it has stopped', async () => {
    const [hold, note] = [gate(), vi.fn()];
    const it = start({ note }, { capacity: 2, started: () => hold.promise });
    expect([1, 2, 3].map((n) => it.trySend('note', n))).toEqual([true, true, false]);
    hold.open();
    await it.stop();
    expect(note.mock.calls.map(([n]) => n)).toEqual([1, 2]);
    expect(() => it.trySend('note', 4)).toThrow(expect.objectContaining({ unsent: [4] }));
  });

  test('an address is narrowed to one message', async () => {
    const it = start({ echo });
    const { call, send } = it.address('echo');
    expect([await call(1), await send(2)]).toEqual([1, undefined]);
    await expect(call(1, { signal: AbortSignal.abort() })).rejects.toThrow(AbortError);
    await expect(call(1, { timeout: -1 })).rejects.toThrow(RangeError);
    await it.stop();
  });

  test('merge feeds it a stream, and ends with either of them', async () => {
    const seen = [];
    const it = start({ note: (value) => void seen.push(value) }, { capacity: 1 });
    await it.merge(
      'note',
      (async function* () {
        yield* [1, 2];
      })(),
    ).done;
    const [tx, rx] = mpsc.bounded(0);
    const stalled = (async function* () {
      yield await gate().promise;
    })();
    const merges = [it.merge('note', rx), it.merge('note', stalled)];
    await tx.send(3);
    await Promise.all([it.stop(), ...merges.map(({ done }) => done)]);
    expect([seen, rx.isClosed]).toEqual([[1, 2, 3], false]);
  });

  test.each(ODD_NAMES)('%j is an ordinary name', async (name) => {
    const [has, lacks] = [
      start({ [name]: echo }),
      start(
        new (class {
          other() {}
        })(),
      ),
    ];
    expect(await has.call(name, 1)).toBe(1);
    await expect(lacks.call(name)).rejects.toThrow('has no handler');
    await Promise.all([has.stop(), lacks.stop()]);
  });

  test('the instance of a class can be the handlers', async () => {
    class Counter {
      #count = 0;
      add(n) {
        this.#count += n;
        return this.#count;
      }
    }
    const it = start(new (class extends Counter {})());
    expect([await it.call('add', 2), await it.call('add', 3)]).toEqual([2, 5]);
    await it.stop();
  });
});

test('a local call that times out in the mailbox is never handled', async () => {
  const [hold, handled] = [gate(), vi.fn()];
  const it = actor({ handled }, { started: () => hold.promise });
  await expect(it.call('handled', 0, { timeout: 1 })).rejects.toThrow(TimeoutError);
  hold.open();
  await it.stop();
  expect(handled).not.toHaveBeenCalled();
});

test('under fake timers, stop does not wait for a later reply that never comes', async () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const it = actor({ never: (_, { later }) => later(gate().promise) });
  const never = failureOf(it.call('never'));
  await it.stop();
  expect(await never).toBeInstanceOf(ClosedError);
});

test.each(['next', 'return'])('a merged source whose %s fails late is reported', async (method) => {
  const { first, onError } = errorLog();
  const late = gate();
  const values = { next: () => gate().promise, [method]: () => late.promise };
  const it = actor({ echo }, { onError });
  const merging = it.merge('echo', { [Symbol.asyncIterator]: () => values });
  await Promise.all([it.stop(), merging.done]);
  late.fail(boom);
  expect(await first).toBe(boom);
});

test('replies find their callers in any order, around one that waits throughout', async () => {
  const below = random(seedFor('replies'));
  const it = actor({ wait: (reply, { later }) => later(reply) });
  const open = [];
  const checks = [];
  for (let n = 0; n < 6000; n++) {
    const reply = gate();
    open.push(() => reply.open(n));
    checks.push(it.call('wait', reply.promise).then((value) => value === n));
    if (n > 0 && below(2) === 0) await open.splice(1 + below(open.length - 1), 1)[0]();
  }
  for (const each of open) each();
  expect(await Promise.all(checks)).not.toContain(false);
});

test('calls in a tight loop let timers run', async () => {
  const it = actor({ echo });
  let hasFired = false;
  setTimeout(() => (hasFired = true), 1);
  for (let i = 0; i < 5e6 && !hasFired; i++) await it.call('echo');
  expect(hasFired).toBe(true);
});

test('bad arguments are refused at once', () => {
  expect(() => actor()).toThrow('handlers must be an object');
  expect(() => actor({}, { capacity: -1 })).toThrow(RangeError);
  expect(() => actor({}, { started: 1 })).toThrow('started must be a function');
  expect(() => serve({}, ...spsc.bounded(1))).toThrow('requests must be the receiver');
});

test("a bundled module's exports are handlers, and no other getter is read", async () => {
  const { outputFiles } = buildSync({
    stdin: { contents: 'export const square = (n) => n * n; export const size = 1;' },
    format: 'iife',
    globalName: 'api',
    write: false,
  });
  const bundled = actor(runInNewContext(`${outputFiles[0].text}; api`));
  expect(await bundled.call('square', 7)).toBe(49);
  await expect(bundled.call('toString')).rejects.toThrow('has no handler');
  const get = vi.fn();
  const lazy = Object.defineProperty({ echo }, 'lazy', {
    get,
    enumerable: true,
    configurable: true,
  });
  actor(lazy);
  actor(Object.freeze(lazy));
  expect(get).not.toHaveBeenCalled();
});

test('a call never times out early', async () => {
  const it = actor({ never: (_, { later }) => later(gate().promise) });
  for (let round = 0; round < 100; round++) {
    const start = performance.now();
    await failureOf(it.call('never', undefined, { timeout: 1.9 }));
    expect(performance.now() - start).toBeGreaterThanOrEqual(1.9);
  }
});
