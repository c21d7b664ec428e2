import { createEvents } from 'ringway/bus';
import { describe, expect, test, vi } from 'vitest';
import { errorLog, listenersOf, ODD_NAMES, script, turn } from './support.js';

const boom = new Error('boom');
const thrower = () => {
  throw boom;
};

/** Enough emits for code to be generated. Listeners ignore a value of 0. */
const warm = (events, name) => {
  for (let i = 0; i < 2000; i++) events.emit(name, 0);
};

describe.each([
  ['emit', (events, name) => events.emit(name, 1)],
  ['a hot emit', (events, name) => [warm(events, name), events.emit(name, 1)]],
  ['dispatch', (events, name) => events.dispatch(name, 1)],
  ['dispatchAsync', (events, name) => events.dispatchAsync(name, 1)],
])('%s', (_, fire) => {
  function setUp() {
    const { seen, onError } = errorLog();
    const events = createEvents({ onError });
    const calls = [];
    const on = (listener, options, name = 'e') => events.on(name, (n) => n && listener(), options);
    const note = (text, options, name) => on(() => calls.push(text), options, name);
    return { events, calls, on, note, seen };
  }

  test('goes by priority, then first come, first served', async () => {
    const { events, calls, note } = setUp();
    const priorities = ['low', undefined, 'highest', 'normal', 50, 'lowest', 'high'];
    for (const [i, priority] of priorities.entries()) note(i, { priority });
    await fire(events, 'e');
    expect(calls).toEqual([2, 6, 4, 1, 3, 0, 5]);
  });

  test('a listener added meanwhile waits for the next, and one removed is not called', async () => {
    const { events, calls, on, note } = setUp();
    const first = on(() => [first.cancel(), second.cancel(), note('new', { priority: 'low' })]);
    const second = note('second');
    note('third');
    await fire(events, 'e');
    await fire(events, 'e');
    expect(calls).toEqual(['third', 'third', 'new']);
  });

  test('a throw or a rejection stops no other listener, and is told once', async () => {
    const { events, calls, on, note, seen } = setUp();
    on(thrower);
    on(async () => thrower());
    on(() => null);
    note('last');
    const result = await fire(events, 'e');
    await turn();
    expect([...(result?.errors ?? []), ...seen.map(({ error }) => error)]).toEqual([boom, boom]);
    expect([calls, events.metrics().errors]).toEqual([['last'], 2]);
  });

  test('critical comes before highest, and Infinity before that', async () => {
    const { events, calls, note } = setUp();
    const priorities = [-Infinity, 'highest', 'critical', Infinity, Infinity];
    for (const [i, priority] of priorities.entries()) note(i, { priority });
    await fire(events, 'e');
    expect(calls).toEqual([3, 4, 2, 1, 0]);
  });

  test('a listener for every event takes its turn, and may be async', async () => {
    const { events, calls, note, seen } = setUp();
    const onAny = (listener, options) => events.onAny((name, n) => n && listener(name), options);
    note('first');
    onAny((name) => calls.push(`any ${name}`));
    note('last');
    onAny(async () => thrower(), { priority: 'low' });
    onAny(() => calls.push('removed'), { priority: 'high' }).cancel();
    const results = [await fire(events, 'e'), await fire(events, 'other')];
    await turn();
    expect(calls).toEqual(['first', 'any e', 'last', 'any other']);
    expect(results.flatMap((result) => result?.errors ?? []).length + seen.length).toBe(2);
  });

  test('each name has its own metrics', async () => {
    const events = createEvents({ countByName: true, onError() {} });
    events.on('e', (n) => n && thrower());
    events.use((name) => name !== 'barred');
    const before = Date.now();
    await fire(events, 'e');
    await fire(events, 'barred');
    const dispatched = events.metrics().dispatched / 2;
    const lastDispatchedAt = expect.toSatisfy((time) => time >= before && time <= Date.now());
    expect(Object.fromEntries(events.metricsByName())).toEqual({
      e: { dispatched, blocked: 0, errors: 1, listeners: 1, lastDispatchedAt },
      barred: { dispatched, blocked: dispatched, errors: 0, listeners: 0, lastDispatchedAt },
    });
  });

  test('middleware blocks', async () => {
    const { events, calls, note } = setUp();
    note('called');
    const guard = events.use((name, value) => !(name === 'e' && value === 1));
    await fire(events, 'e');
    guard.cancel();
    await fire(events, 'e');
    expect([calls, events.metrics().blocked]).toEqual([['called'], 1]);
  });

  test.each(ODD_NAMES)('%j is an ordinary name', async (name) => {
    const { events, calls, note } = setUp();
    await fire(events, name);
    note('called', {}, name);
    await fire(events, name);
    expect([calls, events.listenerCount(name), events.listenerCount()]).toEqual([['called'], 1, 1]);
  });
});

test('dispatch says what happened, and dispatchAsync waits for each listener', async () => {
  const { seen, onError } = errorLog();
  const events = createEvents({ onError });
  const calls = [];
  events.on('e', () => turn().then(() => calls.push('slow')));
  events.on('e', () => calls.push('fast'));
  events.on('e', thrower);
  const expected = { blocked: false, listeners: 3, errors: [boom] };
  expect(await events.dispatchAsync('e')).toEqual(expected);
  expect(calls).toEqual(['slow', 'fast']);
  expect(events.dispatch('e')).toEqual(expected);
  events.emit('e');
  expect(seen).toEqual([{ error: boom, name: 'e' }]);
  events.use(thrower);
  expect(events.dispatch('e')).toEqual({ blocked: true, listeners: 0, errors: [boom] });
  expect(events.metrics()).toEqual({ dispatched: 4, blocked: 1, errors: 4, listeners: 3 });
});

test('middleware that returns a promise blocks, and says why', () => {
  const events = createEvents();
  events.use(async () => false);
  expect(events.dispatch('e')).toMatchObject({ blocked: true, errors: [expect.any(TypeError)] });
});

test('once means once, even when the listener emits again', () => {
  const events = createEvents();
  const listener = vi.fn(() => events.emit('e'));
  events.on('e', listener, { once: true });
  events.emit('e');
  expect([listener.mock.calls.length, events.listenerCount('e')]).toEqual([1, 0]);
});

test('using, a signal and clear remove listeners, and leave nothing on the signal', () => {
  const events = createEvents();
  const [kept, fired] = [new AbortController(), new AbortController()];
  events.on('a', thrower, kept)[Symbol.dispose]();
  events.on('a', thrower, fired);
  fired.abort();
  events.on('a', thrower, fired);
  expect(events.listenerCount()).toBe(0);
  const old = events.on('b', thrower, kept);
  events.on('c', thrower, kept);
  events.clear('b');
  events.on('b', thrower);
  old.cancel();
  expect(events.listenerCount()).toBe(2);
  events.clear();
  expect([events.listenerCount(), listenersOf(kept.signal)]).toEqual([0, 0]);
});

test('errors are printed by default, and where code generation is forbidden', async () => {
  const source = `import { createEvents } from 'ringway/bus';
    let sum = 0;
    const events = createEvents();
    events.on('e', async (n) => { if (n === 2000) throw new Error('late'); });
    events.on('e', (n) => (sum += n));
    for (let n = 1; n <= 2000; n++) events.emit('e', n);
    const careless = createEvents({ onError() { throw new Error('worse'); } });
    careless.on('e', JSON.parse);
    careless.emit('e');
    console.log(sum);`;
  const { stdout, stderr } = await script(source, '--disallow-code-generation-from-strings');
  expect(stdout).toBe('2001000\n');
  expect(stderr).toMatch(/SyntaxError.*Error: worse.*error in "e": Error: late/s);
});

test('bad arguments add nothing', () => {
  const events = createEvents();
  expect(() => events.on('e')).toThrow('listener must be a function');
  expect(() => events.on('e', thrower, { priority: 'urgent' })).toThrow('one of lowest, low');
  expect(() => events.on('e', thrower, { signal: 1 })).toThrow('must be an AbortSignal');
  expect(events.listenerCount()).toBe(0);
});

test('once, removal and clear hold for a listener for every event', () => {
  const events = createEvents();
  const [single, removed] = [vi.fn(), vi.fn()];
  events.onAny(single, { once: true });
  events.on('a', () => late.cancel());
  const late = events.onAny(removed);
  events.emit('a', 1);
  events.emit('b', 2);
  expect([single.mock.calls, removed.mock.calls]).toEqual([[['a', 1]], []]);
  events.onAny(thrower);
  events.clear('a');
  expect(events.listenerCount()).toBe(1);
  events.clear();
  expect(events.dispatch('a').listeners).toBe(0);
});

test('metricsByName says which option it needs', () => {
  expect(() => createEvents().metricsByName()).toThrow('countByName: true');
});
