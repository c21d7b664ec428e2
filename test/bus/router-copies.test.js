import { codec, mpsc } from 'ringway';
import { createRouter } from 'ringway/bus';
import { spawn } from 'ringway/node';
import { expect, test } from 'vitest';
import { errorLog, turn } from './support.js';
import { handlers } from './workers/handlers.js';
import { cashier, Money, money } from './workers/money.js';

const file = new URL('./workers/routed.js', import.meta.url);
const elsewhere = { spawn, workers: { one: { file, handlers: ['square'] } } };

async function tapped(values, change, options) {
  const [tap, traffic] = mpsc.bounded(1);
  const all = { square: handlers.square, main: { order: change } };
  const router = createRouter(all, { input: { order: ['main'] } }, { tap, ...options });
  const sends = values.map((value) => router.send('order', value));
  const stopping = router.stop();
  const recorded = [];
  for await (const { value } of traffic) recorded.push((await turn()) ?? value);
  await Promise.all([stopping, sends]);
  return recorded;
}

test.each([
  ['in one thread', {}],
  ['with workers, when it is full', { ...elsewhere, capacity: 1 }],
])('the tap has a message as it was sent, %s', async (_, options) => {
  const order = () => ({
    items: [{ price: 1 }],
    tags: new Set(['a']),
    index: new Map([['k', { n: 1 }]]),
    at: new Date(1),
    bytes: new Uint8Array([1]),
  });
  const change = ({ items, tags, index, at, bytes }) => {
    items[0].price = index.get('k').n = bytes[0] = at.setTime(2);
    tags.clear();
  };
  const sent = Array.from({ length: 8 }, order);
  expect(await tapped(sent, change, options)).toEqual(sent.map(order));
  expect(sent[0].items[0].price).toBe(2);
});

test('a local tap still takes what no codec could', async () => {
  const odd = JSON.parse('{ "__proto__": { "n": 1 } }');
  Object.assign(odd, { self: odd, run() {}, price: new Money(1), buffer: Buffer.from('a') });
  const [copy] = await tapped([odd], ({ buffer }) => buffer.fill(0));
  expect([copy.self === copy, copy.run, copy.price.cents]).toEqual([true, odd.run, 1]);
  expect([Object.hasOwn(copy, '__proto__'), copy.buffer]).toEqual([true, Buffer.from('a')]);
});

test('with a codec, the tap copies an instance too', async () => {
  const [copy] = await tapped([new Money(1)], (price) => price.double(), { codec: money });
  expect(copy.cents).toBe(1);
});

test('a codec of your own takes a class to a worker and back', async () => {
  const totals = [];
  const router = createRouter(
    { cashier, ledger: { price: (price) => totals.push(price.cents) } },
    { input: { price: ['cashier'] }, cashier: { price: ['ledger'] } },
    {
      spawn,
      workers: {
        till: { file: new URL('./workers/till.js', import.meta.url), handlers: ['cashier'] },
      },
      codec: { price: money },
    },
  );
  await router.send('price', new Money(21));
  await router.stop();
  expect(totals).toEqual([42]);
});

test('a built-in codec travels by itself, and refuses a wrong value', async () => {
  const { seen, onError } = errorLog();
  const results = [];
  const router = createRouter(
    { square: handlers.square, sink: { result: (n) => results.push(n) } },
    { input: { number: ['square'] }, square: { result: ['sink'] } },
    { ...elsewhere, codec: codec.u8, onError },
  );
  await expect(router.send('number', 'x')).rejects.toMatchObject({
    name: 'EncodeError',
    unsent: ['x'],
  });
  for (const n of [3, 16]) await router.send('number', n);
  await router.stop();
  expect([results, seen.map(({ error }) => error.name)]).toEqual([[9], ['EncodeError']]);
});

test('a codec that is missing in the worker, bad or for no message is named', async () => {
  const start = (options) =>
    createRouter({ square: handlers.square }, { input: { number: ['square'] } }, options);
  await expect(start({ ...elsewhere, codec: money }).done).rejects.toThrow('serveRouter(handlers');
  expect(() => start({ codec: { numbr: codec.u8 } })).toThrow('codec names "numbr"');
  expect(() => start({ codec: { number: {} } })).toThrow(TypeError);
});
