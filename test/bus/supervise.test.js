import { actor, group, supervise, task } from 'ringway/bus';
import { expect, onTestFinished, test, vi } from 'vitest';
import { aborted, errorLog, failureOf, gate, turn, until } from './support.js';

const boom = new Error('boom');
const failing = () => task('service', () => Promise.reject(boom));

test("contain gives a member's failure to onError, and the others go on", async () => {
  const { seen, first, onError } = errorLog();
  const app = group('app');
  const connections = app.group('connections', { contain: true, keepOpen: true, onError });
  const good = connections.task('good', aborted, { onStop: 'cancel' });
  const bad = connections.group('bad');
  const sibling = bad.task('writer', aborted);
  bad.add(failing());
  await first;
  expect(seen).toEqual([{ error: boom, name: 'bad' }]);
  expect([sibling, good, app].map(({ signal }) => signal.aborted)).toEqual([true, false, false]);
  await app.stop();
});

test('onError alone contains nothing', async () => {
  await expect(group('g', [failing()], { onError() {} }).done).rejects.toBe(boom);
});

/** The times at which a service is started whose runs fail after `lives` ms each. */
async function startsOf(lives, options) {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] });
  onTestFinished(() => vi.useRealTimers());
  const { seen, onError } = errorLog();
  const starts = [];
  const origin = performance.now();
  const start = () => {
    const life = lives[starts.push(performance.now() - origin) - 1] ?? 0;
    const run = () => new Promise((_, fail) => (life ? setTimeout(fail, life, boom) : fail(boom)));
    return task('service', run);
  };
  const failure = failureOf(supervise('s', start, { onError, ...options }).done);
  await vi.advanceTimersByTimeAsync(1e6);
  expect(await failure).toBe(boom);
  expect(seen).toHaveLength(starts.length - 1);
  return starts;
}

test('the wait doubles, and the failure after the last restart is final', async () => {
  expect(await startsOf([])).toEqual([0, 100, 300, 700, 1500, 3100]);
});

test('the wait has a ceiling, and a long run starts afresh', async () => {
  const options = { restarts: 3, backoff: 10, maxBackoff: 25, resetAfter: 1000 };
  expect(await startsOf([0, 0, 1000], options)).toEqual([0, 10, 30, 1040, 1060, 1085]);
});

test('current is the latest instance, which a stop drains', async () => {
  const saved = [];
  let attempts = 0;
  const start = () => {
    if (++attempts === 2) throw boom;
    const started = () => attempts === 1 && Promise.reject(boom);
    return actor({ save: (n) => turn().then(() => saved.push(n)) }, { started });
  };
  const db = supervise('db', start, { backoff: 0, onError() {} });
  const app = group('app', [db]);
  await until(() => attempts === 3);
  for (const n of [1, 2, 3]) db.current.trySend('save', n);
  await app.stop();
  expect(saved).toEqual([1, 2, 3]);
});

test.each(['stop', 'cancel'])('%s ends the wait for a restart', async (method) => {
  const { first, onError } = errorLog();
  const start = vi.fn(failing);
  const service = supervise('s', start, { backoff: 1e7, maxBackoff: 1e7, onError });
  await first;
  service[method]({ timeout: Infinity });
  await service.done;
  expect(start).toHaveBeenCalledTimes(1);
});

test('a service that ends, or fails while it stops, is not restarted', async () => {
  const ending = vi.fn(() => task('t', () => {}));
  await supervise('s', ending).done;
  const end = gate();
  const stopping = vi.fn(() => task('t', () => end.promise, { onStop: () => end.fail(boom) }));
  await expect(supervise('s', stopping).stop()).rejects.toBe(boom);
  expect([ending, stopping].map(({ mock }) => mock.calls.length)).toEqual([1, 1]);
});

test('a restart that falls due while later members stop does not happen', async () => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] });
  onTestFinished(() => vi.useRealTimers());
  const { first, onError } = errorLog();
  const [start, hold] = [vi.fn(failing), gate()];
  const slow = actor({}, { stopped: () => hold.promise });
  const app = group('app', [supervise('s', start, { backoff: 10, onError }), slow]);
  await first;
  const stopping = app.stop();
  await vi.advanceTimersByTimeAsync(10);
  hold.open();
  await stopping;
  expect(start).toHaveBeenCalledTimes(1);
});

test('bad arguments are refused at once', () => {
  expect(() => supervise('s', failing, { restarts: -1 })).toThrow('restarts must be 0 or more');
  expect(() => supervise('s', () => Promise.resolve())).toThrow('must be a task');
  expect(() => supervise('s')).toThrow('start must be a function');
});
