import { createRouter } from 'ringway/bus';
import { expect, test, vi } from 'vitest';
import { ODD_NAMES } from './support.js';

const handlers = { a: { x() {} }, b: { y() {} } };
const input = { x: ['a'] };
const worker = (...names) => ({ file: 'w.js', handlers: names });

test.each([
  [{ c: {} }, {}, 'The source "c" is neither "input" nor a handler'],
  [{ input: { x: ['c'] } }, {}, 'The route of "x" from "input" names "c", which is no handler'],
  [{ input: { x: ['constructor'] } }, {}, 'names "constructor", which is no handler'],
  [{ a: { x: ['b'] } }, {}, 'The route of "x" from "a" names "b", which has no such method'],
  [{ a: { toString: ['b'] } }, {}, 'which has no such method'],
  [{ input: { x: ['a', 'a'] } }, {}, 'names "a" twice'],
  [{ input: { x: 'a' } }, {}, 'needs an array'],
  [{ input }, { workers: { w: worker('c') } }, 'The worker "w" names "c", which is no handler'],
  [{ input }, { workers: { v: worker('a'), w: worker('a') } }, 'which another worker has'],
  [{ input }, { workers: { w: { handlers: ['a'] } } }, 'The worker "w" needs a file'],
  [{ input }, { workers: { w: worker('a') }, spawn: undefined }, 'the option spawn'],
  [{ input }, { capacity: 0 }, 'capacity'],
  [{ input }, { tap: [] }, 'tap must be the sender'],
])('%j with %j fails at start', (routes, options, message) => {
  const spawn = vi.fn();
  expect(() => createRouter(handlers, routes, { spawn, ...options })).toThrow(message);
  expect(spawn).not.toHaveBeenCalled();
});

test('no handler may be named input', () => {
  expect(() => createRouter({ input: {} }, {})).toThrow('No handler may be named "input"');
});

test('the source decides the route, and an empty route discards', async () => {
  const seen = [];
  const relay = { x: (n, { send }) => send('y', n) };
  const sink = (name) => ({ y: (n) => seen.push(`${name}${n}`) });
  const router = createRouter(
    { a: relay, b: relay, c: sink('c'), d: sink('d') },
    { input: { x: ['a', 'b'], y: ['d'], z: [] }, a: { y: ['c'] }, b: { y: [] } },
  );
  await Promise.all([router.send('x', 1), router.send('y', 2), router.send('z', 3)]);
  await expect(router.send('w')).rejects.toThrow('no route for "w" from "input"');
  await router.stop();
  expect(seen.sort()).toEqual(['c1', 'd2']);
});

test.each(ODD_NAMES)('%j is an ordinary name', async (name) => {
  const last = vi.fn();
  const router = createRouter(
    { [name]: { [name]: (n, { send }) => send(name, n + 1) }, last: { [name]: last } },
    { input: { [name]: [name] }, [name]: { [name]: ['last'] } },
  );
  await router.send(name, 1);
  await router.stop();
  expect(last.mock.calls[0][0]).toBe(2);
});
