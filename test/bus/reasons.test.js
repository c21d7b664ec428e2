import { ClosedError, mpsc, spsc } from 'ringway';
import { actor, carry, connect, createRouter, dispatch, group, serve, task } from 'ringway/bus';
import { describe, expect, test } from 'vitest';
import { aborted, errorLog, failureOf, gate, script, turn } from './support.js';

const boom = new Error('boom');
const never = () => gate().promise;
const causeOf = async (promise) => (await failureOf(promise)).cause;

/** Each starts a piece, and gives it with a promise for what someone downstream of it is told. */
const PIECES = {
  carry(options) {
    const [tx, sink] = mpsc.bounded(1);
    return [carry(mpsc.bounded(1)[1], tx, undefined, options), sink.recv()];
  },
  actor(options) {
    const it = actor({ wait: (_, { later }) => later(never()) }, options);
    return [it, it.call('wait')];
  },
  connect(options) {
    const it = connect(mpsc.bounded(1)[0], mpsc.bounded(1)[1], options);
    return [it, it.call('wait')];
  },
  serve(options) {
    const [requests, replies] = [mpsc.bounded(1), mpsc.bounded(1)];
    const it = serve({ wait: (_, { later }) => later(never()) }, requests[1], replies[0], options);
    return [it, connect(requests[0], replies[1]).call('wait')];
  },
  router(options) {
    const [tap, traffic] = mpsc.bounded(1);
    return [createRouter({}, { input: {} }, { tap, ...options }), traffic.recv()];
  },
};

describe.each(Object.entries(PIECES))('downstream of %s', (_, start) => {
  test('the reason of a cancellation is the cause, and a bare one has none', async () => {
    const [it, told] = start();
    it.cancel(boom);
    expect(await causeOf(told)).toBe(boom);
    await it.done;

    const controller = new AbortController();
    for (const end of [(it) => group('g', [it]).cancel(), () => controller.abort()]) {
      const [it, told] = start({ signal: controller.signal });
      end(it);
      const error = await failureOf(told);
      expect([error.name, 'cause' in error]).toEqual(['ClosedError', false]);
    }
  });

  test("a sibling's failure is the cause, and the group has it once", async () => {
    const [it, told] = start();
    const all = group('g', [group('inner', [it]), task('bad', () => Promise.reject(boom))]);
    expect(await Promise.all([causeOf(told), failureOf(all.done)])).toEqual([boom, boom]);
  });

  test.each([undefined, AbortSignal.abort().reason])('so is a failure with %s', async (thrown) => {
    const [it, told] = start();
    const all = group('g', [it, task('bad', () => Promise.reject(thrown))]);
    const [cause, failure] = await Promise.all([causeOf(told), failureOf(all.done)]);
    expect([cause.message, cause.cause, failure]).toEqual(['"bad" failed', thrown, thrown]);
  });

  test('so is the failure of the task whose signal it has', async () => {
    let told;
    const owner = task('owner', (signal) => {
      told = causeOf(start({ signal })[1]);
      throw boom;
    });
    expect(await Promise.all([failureOf(owner.done), told])).toEqual([boom, boom]);
  });
});

test('a reason that comes back as a copy from a shared channel is no new failure', async () => {
  const start = () => {
    const [tx, rx] = spsc.shared(1);
    return group('g', [carry(mpsc.bounded(1)[1], tx), task('reader', () => rx.recv())]);
  };
  const [cancelled, failing] = [start(), start()];
  cancelled.cancel(boom);
  await cancelled.done;
  failing.task('bad', () => Promise.reject(boom));
  expect(await failureOf(failing.done)).toBe(boom);
});

test('a second failure is kept even if the first is its cause', async () => {
  const second = new Error('rollback failed', { cause: boom });
  const all = group('g');
  all.task('ledger', (signal) => aborted(signal).then(() => Promise.reject(second)));
  all.task('http', () => Promise.reject(boom));
  expect((await failureOf(all.done)).errors).toEqual([boom, second]);

  const [tx, rx] = mpsc.unbounded();
  tx.trySendMany([{ type: 'ledger' }, { type: 'http' }]);
  const handlers = {
    ledger: (_, { signal }) => aborted(signal).then(() => Promise.reject(second)),
    http: () => Promise.reject(boom),
  };
  const { errors } = await failureOf(dispatch(rx, handlers, { concurrency: 2 }));
  expect(errors).toEqual([boom, second]);
});

test('two closures with different causes are two failures', async () => {
  const [first, second] = [mpsc.bounded(1), mpsc.bounded(1)];
  const all = group('g', [task('a', () => first[1].recv()), task('b', () => second[1].recv())]);
  first[0].close(boom);
  await aborted(all.signal);
  second[0].close(new Error('other'));
  const { errors } = await failureOf(all.done);
  expect(errors.map(({ cause }) => cause.message)).toEqual(['boom', 'other']);
});

test('the work of sorting failures grows with their number, not its square', async () => {
  let looks = 0;
  const count = 2000;
  const all = group('g');
  for (let i = 0; i < count; i++) {
    const error = Object.defineProperty(new ClosedError(), 'cause', { get: () => ++looks && i });
    all.task('t', () => turn().then(() => Promise.reject(error)));
  }
  expect((await failureOf(all.done)).errors).toHaveLength(count);
  expect(looks).toBeLessThan(20 * count);
});

test('await using throws a failure only if the block has not had it', async () => {
  const failing = () => task('t', () => Promise.reject(boom));
  const awaited = failing();
  await failureOf(awaited.done);
  await awaited[Symbol.asyncDispose]();
  await expect(failing()[Symbol.asyncDispose]()).rejects.toBe(boom);

  const raced = task('t', (signal) => aborted(signal).then(() => Promise.reject(boom)));
  await Promise.race([raced.done, turn()]);
  await expect(raced[Symbol.asyncDispose]()).rejects.toBe(boom);
});

test('a translation that throws goes to onError, and need not be awaited', async () => {
  const { seen, first, onError } = errorLog();
  const [[source, rx], [tx, sink]] = [mpsc.bounded(1), mpsc.bounded(1)];
  carry(rx, tx, JSON.parse, { onError, name: 'parser' });
  source.trySend('{');
  expect(await causeOf(sink.recv())).toBe(await first);
  await turn();
  expect(seen).toEqual([{ error: expect.any(SyntaxError), name: 'parser' }]);
});

test.each([
  ['nobody', '', 1],
  ['a caller', "await it.call('x').catch(() => {})", 0],
  ['someone who awaits done', 'await it.done.catch(() => {})', 0],
  ['a group', "await group('g', [it]).done.catch(() => {})", 0],
])('a failure that %s has is printed as often as it should be', async (_, use, times) => {
  const { stderr } = await script(`
    import { spsc } from 'ringway';
    import { actor, connect, group } from 'ringway/bus';
    { const it = actor({}, { started: () => Promise.reject('no start') }); ${use} }
    const [replies, rx] = spsc.shared(1);
    { const it = connect(spsc.shared(1)[0], rx); setTimeout(() => replies.close('died')); ${use} }`);
  expect(['no start', 'died'].map((text) => stderr.split(text).length - 1)).toEqual([times, times]);
});

test('a failure is printed if callers have had only the reason of a cancellation', async () => {
  const { stderr } = await script(`
    import { mpsc } from 'ringway';
    import { actor, createRouter } from 'ringway/bus';
    const it = actor({ x() {} }, { stopped: () => Promise.reject('no flush') });
    await it.call('x');
    it.cancel('enough');
    await it.call('x').catch(() => {});

    const [tap, traffic] = mpsc.bounded(1);
    traffic.close('no tap');
    const router = createRouter({ h: { x() {} } }, { input: { x: ['h'] } }, { tap });
    router.send('x');
    router.cancel('enough');
    await router.send('x').catch(() => {});`);
  expect(['no flush', 'no tap'].filter((text) => !stderr.includes(text))).toEqual([]);
});
