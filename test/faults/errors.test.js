import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import * as ringway from 'ringway';
import { describe, expect, test } from 'vitest';
import { seedFor } from '../support/seed.js';

const { ClosedError, describeError, EncodeError, reviveError, spsc, WorkerDiedError } = ringway;

const bytesOf = (description) => Buffer.byteLength(JSON.stringify(description));
const throughJson = (thrown, options) =>
  reviveError(JSON.parse(JSON.stringify(describeError(thrown, options))));

const routes = {
  JSON: throughJson,
  'a message'(thrown) {
    const [tx, rx] = spsc.shared(1, { maxMessageBytes: 1 << 18 });
    tx.sendSync(describeError(thrown));
    return reviveError(rx.recvSync());
  },
  'a close reason'(thrown) {
    const [tx, rx] = spsc.shared(1);
    tx.close(thrown);
    try {
      rx.recvSync();
    } catch (error) {
      return error.cause;
    }
  },
};

const chain = (length, message = 'level') =>
  Array.from({ length }).reduce(
    (cause, _, i) => new Error(`${message} ${length - i}`, { cause }),
    'root',
  );
const lengthOf = (error) => (error instanceof Error ? 1 + lengthOf(error.cause) : 0);
const fail = () => {
  throw new Error('trap');
};

describe.each(Object.entries(routes))('through %s', (_, carry) => {
  test.each([
    new Error('plain'),
    new URIError('built in', { cause: undefined }),
    new AggregateError([new TypeError('a'), 'b'], 'both'),
    new WebAssembly.RuntimeError('unreachable'),
    new DOMException('too slow', 'TimeoutError'),
    AbortSignal.abort().reason,
    new ringway.TimeoutError('too slow'),
    new ringway.MessageTooLargeError(9, 8),
    new EncodeError('no', 'value.x', { cause: new RangeError('deep') }),
    new WorkerDiedError('gone', { kind: 'memory', exitCode: 1 }),
    Object.assign(new Error('denied'), { status: 403, body: { at: new Date(5), ids: [1n] } }),
  ])('%s keeps its class and all that it has', (error) => {
    const copy = carry(error);
    expect(Object.getPrototypeOf(copy)).toBe(Object.getPrototypeOf(error));
    expect({ ...copy }).toEqual({ ...error });
    for (const key of ['name', 'message', 'stack', 'code', 'cause', 'errors']) {
      expect([key, key in copy, copy[key]]).toEqual([key, key in error, error[key]]);
    }
  });

  test("a class of one's own becomes the nearest that every thread has", () => {
    class RuntimeError extends RangeError {
      get name() {
        return 'Mine';
      }
      get code() {
        return 'E_MINE';
      }
      get [Symbol.toStringTag]() {
        return 'Tagged';
      }
    }
    const copy = carry(new RuntimeError('x'));
    expect(Object.getPrototypeOf(copy)).toBe(RangeError.prototype);
    expect([copy.name, copy.code]).toEqual(['Mine', 'E_MINE']);
  });

  test('an error from another realm', () => {
    const copy = carry(runInNewContext('new TypeError("far", { cause: new Map([[1, [2]]]) })'));
    expect(copy).toBeInstanceOf(TypeError);
    expect([copy.message, copy.cause]).toEqual(['far', new Map([[1, [2]]])]);
  });

  test('cycles stay cycles', () => {
    const error = new AggregateError([], 'outer');
    error.errors.push(new Error('inner', { cause: error }));
    error.context = { error };
    const copy = carry(error);
    expect(copy.errors[0].cause).toBe(copy);
    expect(copy.context.error).toBe(copy);
  });

  test('values that are no errors', () => {
    const values = [null, -0, NaN, '', '\ud800', 2n ** 70n, [undefined], { name: 'x' }, /a/gi];
    values.push(new Set([1]), Float64Array.of(1.5), new ArrayBuffer(3), Object(1), new Date(NaN));
    for (const value of values) expect(carry(value)).toStrictEqual(value);
    expect(carry({ url: new URL('file:///a') }).url.href).toBe('file:///a');
  });

  test('what cannot be copied or read costs only itself', () => {
    const { proxy, revoke } = Proxy.revocable({}, {});
    revoke();
    const error = Object.assign(new Error('kept'), { fail, proxy, why: Symbol('s'), status: 7 });
    Object.defineProperty(error, 'getter', { get: fail, enumerable: true });
    expect({ ...carry(error) }).toEqual({
      fail: '[Function fail]',
      proxy: '[Unreadable]',
      why: 'Symbol(s)',
      status: 7,
    });
    expect(carry(new Proxy({}, { getPrototypeOf: fail }))).toBe('[Unreadable]');
  });

  test('a key named __proto__ stays a key', () => {
    const copy = carry(JSON.parse('{"__proto__":{"admin":true}}'));
    expect([copy.admin, Object.keys(copy)]).toEqual([undefined, ['__proto__']]);
  });

  test('unsent values stay behind', () => {
    expect(carry(Object.assign(new ClosedError('x'), { unsent: [1] })).unsent).toEqual([]);
  });

  test('large data goes before the stack, the causes and the small properties', () => {
    const rows = Array.from({ length: 50_000 }, (_, id) => ({ id }));
    const error = Object.assign(chain(3), { rows, body: Buffer.alloc(1 << 20), status: 500 });
    const copy = carry(error);
    expect([copy.stack, copy.status, lengthOf(copy)]).toEqual([error.stack, 500, 3]);
    expect([copy.rows[1], copy.body]).toEqual([{ id: 1 }, '[Uint8Array of 1048576 bytes]']);
  });

  test('a long chain keeps its start', () => {
    const copy = carry(chain(20_000));
    expect(copy.cause.message).toBe('level 2');
    expect(lengthOf(copy)).toBeGreaterThanOrEqual(9);
  });
});

test('a description fits maxBytes, and keeps the class and the start of the message', () => {
  const data = fc.anything({ withBigInt: true, withMap: true, withTypedArray: true });
  const text = fc.string({ unit: 'binary', maxLength: 3000, size: 'max' });
  const property = fc.property(
    data,
    text,
    fc.integer({ min: 256, max: 9000 }),
    (a, b, maxBytes) => {
      const error = Object.assign(new TypeError(`start ${b}`, { cause: chain(3, b) }), { a });
      expect(bytesOf(describeError(error, { maxBytes }))).toBeLessThanOrEqual(maxBytes);
      const copy = throughJson(error, { maxBytes });
      expect(copy).toBeInstanceOf(TypeError);
      expect(copy.message).toMatch(/^start /);
    },
  );
  fc.assert(property, { seed: seedFor('errors') });
});

test('data without end is cut off', () => {
  const endless = () => ({
    get next() {
      return endless();
    },
  });
  expect(throughJson(endless()).next.next).toHaveProperty('next');
});

test('reviveError refuses what is no description', () => {
  for (const bad of [undefined, 'text', new Error('x'), { parts: [1] }])
    expect(() => reviveError(bad)).toThrow(/needs what describeError returned/);
});
