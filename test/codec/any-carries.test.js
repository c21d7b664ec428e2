import { runInNewContext } from 'node:vm';
import { codec, spsc } from 'ringway';
import { expect, test } from 'vitest';
import { roundTrip, WARM, warm } from './support/bytes.js';
import { assertSame } from './support/same.js';

class Account {
  #secret = 1;
  id = 7;
  get secret() {
    return this.#secret;
  }
}
class HttpError extends TypeError {
  status = 404;
}
class Registry extends Map {
  *[Symbol.iterator]() {}
}

function sparse(length, entries) {
  return Object.assign(Object.assign([], { length }), entries);
}

const shared = { n: 1 };
const buffer = new Uint8Array([1, 2, 3, 4, 5, 6, 7, 8]).buffer;
const many = Array.from({ length: 100 }, (_, id) => ({ id }));

const cases = {
  'negative zero and NaN': { a: -0, b: Number.NaN },
  'a huge sparse array': sparse(2 ** 32 - 1, { 5: 1 }),
  'as many extra keys as holes': sparse(2, { 0: 1, extra: 2 }),
  'an extra key on a long array': Object.assign(new Array(1100).fill(1), { extra: 2 }),
  'a long array with as many extra keys as holes': Object.assign(
    sparse(300, { ...new Array(299).fill(1) }),
    { extra: 2 },
  ),
  'the result of a match': /(?<x>b)/.exec('abc'),
  'a shared reference': { a: shared, b: [shared] },
  'shared references among many objects': [...many, many[0], many[99]],
  'a class instance': new Account(),
  'an empty class instance': new (class {})(),
  'a null prototype': Object.create(null),
  'inherited keys': Object.assign(Object.create({ inherited: 1 }), { own: 2 }),
  'symbol and hidden keys': Object.defineProperty({ a: 1, [Symbol('s')]: 2 }, 'b', { value: 3 }),
  'an own __proto__': JSON.parse('{ "__proto__": { "admin": true } }'),
  'keys that look like code': { '"]; throw 1; //': 1, '`\\': 2, '*/\u2028\n': 3, '\ud800': 4 },
  'many keys': Object.fromEntries(many.map(({ id }) => [`key${id}`, id])),
  'the most that a record holds': Object.fromEntries(
    many.slice(0, 64).map(({ id }) => [`${id}`.padEnd(15, '€'), 'x'.repeat(24)]),
  ),
  'an error subclass': new HttpError('gone', { cause: new Error('why', { cause: undefined }) }),
  'a renamed error': Object.assign(new Error('x'), { name: 'RangeError', stack: 5 }),
  'an AggregateError': new AggregateError([1], 'all'),
  'a Map subclass': new Registry([[1, 2]]),
  'an invalid date': new Date(Number.NaN),
  'a used RegExp': Object.assign(/a/g, { lastIndex: 3 }),
  'views of one buffer': [new Uint16Array(buffer, 2, 2), new DataView(buffer, 1), buffer],
  'a Buffer': Buffer.alloc(5, 'ab'),
  'objects of another realm': runInNewContext(`({
    list: [{}, new Date(1), /a/i, new Map([[1, new Set([2])]]), new RangeError('r')],
    bytes: new Int16Array(2), boxed: Object(1n),
  })`),
};

test.each(Object.entries(cases))('carries %s, cold and warm', (_, value) => {
  const expected = structuredClone(value);
  const [tx, rx] = spsc.shared(1);
  for (let i = 0; i < 2 * WARM; i++) {
    tx.sendSync(value);
    assertSame(rx.recvSync(), expected);
  }
  for (let i = 0; i < WARM; i++) assertSame(roundTrip(codec.any, value), expected);
});

test('an error may be its own cause', () => {
  const error = new Error('loop');
  error.cause = error;
  const arrived = roundTrip(codec.any, error);
  expect(arrived.cause).toBe(arrived);
});

test('a warm shape is not mistaken for its neighbours', () => {
  const neighbours = [
    { x: 1 },
    { y: 2, x: 1 },
    { x: 1, y: 2, z: 3 },
    Object.assign(new Date(5), { x: 1, y: 2 }),
    Object.assign(new Map([[1, 2]]), { x: 1, y: 2 }),
    Object.assign([], { x: 1, y: 2 }),
    Object.assign(Object.create({ y: 2 }), { x: 1 }),
    Object.defineProperty({ x: 1 }, 'y', { value: 2 }),
  ];
  for (const value of neighbours) {
    warm(codec.any, { x: 1, y: 2 });
    assertSame(roundTrip(codec.any, value), structuredClone(value));
  }
});

test('a key on Object.prototype is not sent', () => {
  warm(codec.any, { x: 1, polluted: 2 });
  Object.prototype.polluted = 2;
  let arrived;
  try {
    arrived = roundTrip(codec.any, { x: 1 });
  } finally {
    delete Object.prototype.polluted;
  }
  expect(Object.keys(arrived)).toEqual(['x']);
});

test('a getter runs once for each message, and may encode in turn', () => {
  let calls = 0;
  const value = {
    before: 'kept',
    get count() {
      return roundTrip(codec.any, { inner: 'x'.repeat(5000), count: ++calls }).count;
    },
    after: shared,
  };
  for (let count = 1; count < 2 * WARM; count++) {
    expect(roundTrip(codec.any, value)).toEqual({ before: 'kept', count, after: shared });
  }
});

test('counts that do not fit beside their tag', () => {
  for (const size of [0xfffffe, 0xffffff]) {
    const value = ['x'.repeat(size), new ArrayBuffer(size), shared, shared];
    const [text, bytes, first, second] = roundTrip(codec.any, value);
    expect(text === value[0]).toBe(true);
    expect(bytes.byteLength).toBe(size);
    expect(first).toBe(second);
  }
});
