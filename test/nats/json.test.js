import { mpsc } from 'ringway';
import { toNats } from 'ringway/nats';
import { expect, test } from 'vitest';

/** What `toNats` publishes for `value`, and what it reports. */
async function publish(value) {
  const outcome = { texts: [], errors: [] };
  const connection = {
    publish: (_subject, payload) => outcome.texts.push(new TextDecoder().decode(payload)),
    subscribe() {},
    flush: async () => {},
    closed: () => new Promise(() => {}),
  };
  const [tx, rx] = mpsc.bounded(1);
  tx.trySend(value);
  tx.close();
  await toNats(rx, connection, 'a', { onError: (error) => outcome.errors.push(error) }).done;
  return outcome;
}

const cycle = { list: [] };
cycle.list.push(cycle);
const twice = { n: 1 };
const deep = Array.from({ length: 20_000 }).reduce((inner) => [inner], 0);

test.each([
  ['undefined', 'value', undefined],
  ['undefined', 'value[1]', [1, undefined]],
  ['undefined', 'value[0]', new Array(1)],
  ['a bigint', 'value.a["b c"]', { a: { 'b c': 1n } }],
  ['a cycle', 'value.list[0]', cycle],
  ['NaN', 'value.n', { n: Number.NaN }],
  ['-Infinity', 'value', -Infinity],
  ['a function', 'value.f', { f() {} }],
  ['a symbol', 'value', Symbol()],
  ['type Map', 'value.m', { m: new Map([[1, 2]]) }],
  ['type Error', 'value', new Error('lost')],
  ['type Uint8Array', 'value', new Uint8Array(1)],
  ['type Promise', 'value', new Promise(() => {})],
  ['an invalid Date', 'value', new Date(Number.NaN)],
  ['undefined', 'value.a', { a: { toJSON() {} } }],
  ['', 'value', deep],
])('case %$: %s at %s is refused, with the value', async (what, path, value) => {
  const { texts, errors } = await publish(value);
  expect([texts.length, errors.length]).toEqual([0, 1]);
  expect([errors[0].code, errors[0].path]).toEqual(['ERR_CHANNEL_ENCODE', path]);
  expect(errors[0].message).toContain(what);
  expect(errors[0].unsent[0]).toBe(value);
});

test.each([
  ['{"a":1}', { a: 1, optional: undefined }],
  ['[{"n":1},{"n":1}]', [twice, twice]],
  ['"1970-01-01T00:00:00.000Z"', new Date(0)],
  ['"\\ud800"', '\ud800'],
  ['{}', Object.create(null)],
])('%s is published', async (text, value) => {
  expect(await publish(value)).toEqual({ texts: [text], errors: [] });
});
