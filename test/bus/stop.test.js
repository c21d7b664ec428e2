import { ClosedError, mpmc, mpsc, spmc, spsc, TimeoutError } from 'ringway';
import { actor, carry, connect, createRouter, dispatch, group, serve, task } from 'ringway/bus';
import { timesOut } from 'ringway/testing';
import { expect, test, vi } from 'vitest';
import { random } from '../support/random.js';
import { seedFor } from '../support/seed.js';
import { aborted, errorLog, failureOf, gate, script, turn } from './support.js';

const boom = new Error('boom');
const numbers = Array.from({ length: 50 }, (_, n) => n);
const slowly = (handle) => (value) => turn().then(() => handle(value));

/** Stops `app`, which must not need its timeout. */
async function stopCleanly(app) {
  await app.stop({ timeout: 5000 });
  expect(app.signal.reason).not.toBeInstanceOf(TimeoutError);
}

async function all(rx) {
  const values = [];
  for await (const value of rx) values.push(value);
  return values;
}

test('members stop in reverse, through inner groups, so each can use the earlier ones', async () => {
  const [saved, stopped] = [[], []];
  const named = (name, handlers) => actor(handlers, { stopped: () => stopped.push(name) });
  const db = named('db', { save: slowly((n) => saved.push(n)) });
  const router = createRouter(
    { h: { save: (n) => db.call('save', n) } },
    { input: { save: ['h'] } },
  );
  const api = named('api', { save: slowly((n) => router.send('save', n)) });
  const app = group('app', [group('storage', [db]), router, group('front', [api])]);
  app.task('request', () => turn().then(() => api.send('save', 'last')));
  for (const n of numbers) api.trySend('save', n);
  await stopCleanly(app);
  expect([saved, stopped]).toEqual([
    [...numbers, 'last'],
    ['api', 'db'],
  ]);
  await expect(api.send('save', 0)).rejects.toThrow(ClosedError);
});

const over = (handlers) => {
  const [requests, replies] = [spsc.shared(1), spsc.shared(1)];
  return [serve(handlers, requests[1], replies[0]), connect(requests[0], replies[1])];
};

test.each([
  ['an actor', (handlers) => Array(2).fill(actor(handlers))],
  ['a server', over],
  ['a connection', (handlers) => Array(2).fill(over(handlers)[1])],
])('%s waits for its later replies, with its signal not yet aborted', async (_, start) => {
  const reply = gate();
  const [member, client] = start({
    wait: (_, { later, signal }) => later(reply.promise.then(() => signal.aborted)),
  });
  const call = client.call('wait');
  const stopping = stopCleanly(group('app', [member]));
  await timesOut(stopping, 20);
  reply.open();
  expect(await call).toBe(false);
  await stopping;
});

test('the timeout cancels the rest, with a reason that names them', async () => {
  const stuck = actor({ wait: (_, { later }) => later(gate().promise) }, { name: 'stuck' });
  const call = failureOf(stuck.call('wait'));
  const app = group('app', [stuck]);
  app.group('inner').task('forever', aborted);
  await app.stop({ timeout: 10 });
  expect((await call).cause).toBeInstanceOf(TimeoutError);
  expect(app.signal.reason.message).toBe('"app" waited 10 ms for "forever", "stuck" to stop');
});

test('a second stop can shorten the first, and a bad timeout stops nothing', async () => {
  const onStop = vi.fn();
  const app = group('app', [task('t', aborted, { onStop })]);
  expect(() => app.stop({ timeout: -1 })).toThrow(RangeError);
  expect(onStop).not.toHaveBeenCalled();
  await Promise.all([app.stop({ timeout: Infinity }), app.stop({ timeout: 0 })]);
  expect(onStop).toHaveBeenCalledTimes(1);
});

test('onStop ends a task, and its error fails the group', async () => {
  const end = gate();
  const app = group('app');
  const hooked = app.task('hooked', () => end.promise, { onStop: () => end.open('ended') });
  app.task('heartbeat', aborted, { onStop: 'cancel' });
  await stopCleanly(app);
  expect(await hooked.done).toBe('ended');

  const failing = group('app', [task('t', aborted, { onStop: () => Promise.reject(boom) })]);
  await expect(failing.stop()).rejects.toBe(boom);
  expect(() => task('t', aborted, { onStop: 'never' })).toThrow('onStop');
});

test('a pipeline loses nothing and ends cleanly, in whatever order it was added', async () => {
  const below = random(seedFor('pipeline'));
  for (let round = 0; round < 30; round++) {
    const [source, first] = mpsc.unbounded();
    const [a, b] = [mpsc.bounded(below(3)), mpsc.bounded(below(3))];
    const seen = [];
    const stages = [
      carry(first, a[0], below(2) ? slowly((n) => n) : undefined),
      carry(
        a[1],
        b[0],
        slowly((n) => ({ type: 'n', n })),
      ),
      dispatch(b[1], { n: slowly(({ n }) => seen.push(n)) }, { concurrency: 1 + below(2) }),
    ];
    source.trySendMany(numbers);
    await stopCleanly(
      group(
        'app',
        [0, 1, 2].map(() => stages.splice(below(stages.length), 1)[0]),
      ),
    );
    expect([seen, source.isClosed]).toEqual([numbers, true]);
  }
});

test('a carrier waits for the task that feeds it', async () => {
  const [[source, rx], [tx, sink]] = [mpsc.bounded(1), mpsc.unbounded()];
  const feeder = task('feeder', async () => {
    for (const n of numbers) await turn().then(() => source.send(n));
  });
  await stopCleanly(group('app', [feeder, carry(rx, tx)]));
  expect(await all(sink)).toEqual(numbers);
});

test('a carrier refuses a sender outside the group, and delivers all that it accepted', async () => {
  const [[source, rx], [tx, sink]] = [mpsc.bounded(4), mpsc.unbounded()];
  let accepted = 0;
  const sending = (async () => {
    for (;;) accepted += (await source.send(accepted)) ?? 1;
  })().catch((error) => error);
  await turn();
  await stopCleanly(group('app', [carry(rx, tx, slowly(String))]));
  expect(await sending).toBeInstanceOf(ClosedError);
  expect(await all(sink)).toHaveLength(accepted);
});

test('a carrier leaves a channel open for its other receivers', async () => {
  const [[news, rx], [tx, sink]] = [spmc.bounded(8), mpsc.unbounded()];
  const app = group('app', [carry(rx.clone(), tx, slowly(String))]);
  await turn();
  news.trySendMany([1, 2, 3]);
  await turn();
  await stopCleanly(app);
  expect([await all(sink), news.trySend(4)]).toEqual([['1', '2', '3'], true]);
});

test('a carrier with preventClose passes on what waits, and leaves its channel open', async () => {
  const [[source, rx], [tx, sink]] = [mpsc.bounded(8), mpsc.unbounded()];
  source.trySendMany([1, 2, 3]);
  await stopCleanly(group('app', [carry(rx, tx, slowly(String), { preventClose: true })]));
  expect([sink.tryRecvMany(8), source.trySend(4)]).toEqual([['1', '2', '3'], true]);
});

test('a merge gives its actor what is in the channel', async () => {
  const seen = [];
  const it = actor({ note: slowly((n) => seen.push(n)) }, { capacity: 1 });
  const [tx, rx] = mpsc.unbounded();
  tx.trySendMany(numbers);
  await stopCleanly(group('app', [it, it.merge('note', rx)]));
  expect(seen).toEqual(numbers);
});

test('work that starts during the stop is drained too, and the group then ends', async () => {
  const saved = [];
  const db = actor({ save: (n) => saved.push(n) });
  const app = group('app', [db]);
  const jobs = app.group('jobs', { keepOpen: true });
  const start = async () => {
    await jobs.task('watcher', aborted, { onStop: 'cancel' }).done;
    jobs.group('job').task('save', () => turn().then(() => db.call('save', 1)));
  };
  app.add(actor({ start })).trySend('start');
  await stopCleanly(app);
  expect(saved).toEqual([1]);
});

test.each([
  [false, ['b']],
  [true, ['a', 'b']],
])('with stopTogether %s, a slow member lets %j begin to stop', async (stopTogether, expected) => {
  const [hold, begun] = [gate(), []];
  const slow = (name) => actor({}, { stopped: () => begun.push(name) && hold.promise });
  const inner = group('inner', [slow('a'), slow('b')], { stopTogether });
  const stopping = stopCleanly(group('app', [inner]));
  await timesOut(stopping, 20);
  expect(begun.sort()).toEqual(expected);
  hold.open();
  await stopping;
});

test("a member of the user's own is stopped by its stop, and its failure told once", async () => {
  const { promise: done, fail } = gate();
  const app = group('app', [{ done, cancel() {}, stop: () => fail(boom) ?? done }]);
  await expect(app.stop()).rejects.toBe(boom);
});

test("a member's stop that fails after its done has resolved is heard", async () => {
  const [{ promise: done, open }, heard] = [gate(), gate()];
  const stop = async () => {
    open();
    await turn();
    throw boom;
  };
  await group('app', [{ done, cancel() {}, stop }], { onError: heard.open }).stop();
  expect(await heard.promise).toBe(boom);
});

test('a stop leaves no timer to keep the process alive', async () => {
  const { stdout } = await script(`
    import { actor, group } from 'ringway/bus';
    await group('empty').stop({ timeout: 1e7 });
    const app = group('app', [actor({})]);
    await app.stop({ timeout: 1e7 });
    await app.stop({ timeout: 1e7 });
    console.log('stopped');`);
  expect(stdout).toBe('stopped\n');
});

test('a message on its way to a carrier does not count against those in the channel', async () => {
  const [[source, rx], [tx, sink]] = [mpmc.bounded(8), mpsc.unbounded()];
  const app = group('app', [carry(rx, tx)]);
  await turn();
  for (const n of [1, 2, 3]) source.trySend(n);
  await stopCleanly(app);
  expect(await all(sink)).toEqual([1, 2, 3]);
});

test('a member can stop an inner group, and wait for it, while the outer one stops', async () => {
  const end = gate();
  const onStop = vi.fn(end.open);
  const app = group('app');
  const jobs = app.group('jobs', { keepOpen: true });
  jobs.group('job').task('watcher', () => end.promise.then(turn), { onStop });
  app.add(actor({}, { stopped: () => jobs.stop({ timeout: Infinity }) }));
  await stopCleanly(app);
  expect(onStop).toHaveBeenCalledTimes(1);
});

test('a member that two stops reach is asked once, and a latecomer keeps its turn', async () => {
  const [end, saved] = [gate(), []];
  const onStop = vi.fn();
  const db = actor({ save: (n) => saved.push(n) });
  const app = group('app', [db]);
  const jobs = app.group('jobs');
  jobs.task('first', () => end.promise, { onStop });
  const stopping = [app, jobs].map(stopCleanly);
  jobs.task('late', () => turn().then(() => db.call('save', 1)));
  end.open();
  await Promise.all(stopping);
  expect([onStop.mock.calls.length, saved]).toEqual([1, [1]]);
});

test('an actor that is added just as the stop runs out of members is drained', async () => {
  const app = group('app');
  const stopping = stopCleanly(app);
  const late = actor({ echo: (n) => n });
  const call = late.call('echo', 1);
  app.add(late);
  await stopping;
  expect(await call).toBe(1);
});

test('an onStop that fails after its group has ended goes to onError', async () => {
  const { seen, onError } = errorLog();
  const [end, cleanUp] = [gate(), gate()];
  const app = group('app', { onError });
  app.task('server', () => end.promise, { onStop: () => end.open() ?? cleanUp.promise });
  await stopCleanly(app);
  cleanUp.fail(boom);
  await turn();
  expect(seen).toEqual([{ error: boom, name: 'server' }]);
});
