import { attach, codec, DecodeError, EncodeError, reviveCodec, spsc } from 'ringway';
import { expect, test } from 'vitest';
import { thrownBy } from './support/bytes.js';

const byte = {
  size: () => 1,
  write: (value, bytes) => bytes.fill(value),
  read: (bytes) => bytes[0],
};

test('it writes to the ring and reads from it, with no copy between', () => {
  const windows = [];
  const spy = { ...byte, write: (_, bytes) => windows.push(bytes), read: (bytes) => bytes };
  const [tx, rx] = spsc.shared(2, { codec: spy });
  tx.trySend(0);
  const read = rx.tryRecv();
  windows[0][0] = 42;
  expect(read.buffer).toBeInstanceOf(SharedArrayBuffer);
  expect([...read]).toEqual([42]);
});

test.each([
  ['size', EncodeError],
  ['write', EncodeError],
  ['read', DecodeError],
])('what %s throws is the cause, and the channel goes on', (method, Kind) => {
  const cause = new Error('no');
  const faults = [cause];
  const flaky = {
    ...byte,
    [method](...args) {
      if (faults.length > 0) throw faults.pop();
      return byte[method](...args);
    },
  };
  const [tx, rx] = spsc.shared(1, { codec: flaky });
  const error = thrownBy(() => tx.trySend(1) && rx.tryRecv());
  expect(error).toBeInstanceOf(Kind);
  expect(error.cause).toBe(cause);
  tx.trySend(2);
  expect(rx.tryRecv()).toBe(2);
});

test.each([-1, 1.5, Number.NaN, '1', undefined])('a size of %s is refused', (size) => {
  const [tx] = spsc.shared(1, { codec: { ...byte, size: () => size } });
  expect(() => tx.trySend(1)).toThrow('size must return a count of bytes');
});

test('write and read cannot use their own channel', () => {
  const [tx, rx] = spsc.shared(4, {
    codec: {
      ...byte,
      write: (value, bytes) => (value === 1 ? tx.trySend(0) : byte.write(value, bytes)),
      read: (bytes) => (bytes[0] === 2 ? rx.tryRecv() : bytes[0]),
    },
  });
  expect(() => tx.trySend(1)).toThrow('cannot send on its own channel');
  tx.trySendMany([2, 3, 4]);
  expect(() => rx.tryRecv()).toThrow('cannot use its own channel');
  expect(rx.tryRecvMany(4)).toEqual([3, 4]);
});

test('a built-in codec with a method replaced counts as your own', () => {
  const [tx, rx] = spsc.shared(1, { codec: { ...codec.u8, read: (bytes) => bytes[0] + 1 } });
  tx.trySend(1);
  expect(rx.tryRecv()).toBe(2);
});

test.each([null, 'f64', codec.struct, { size() {} }])('%s is not a codec', (bad) => {
  expect(() => spsc.shared(1, { codec: bad })).toThrow('The codec option must be a codec');
});

test('it must be passed again to attach, at any depth', () => {
  const nested = codec.struct({ list: codec.array(byte) });
  const [tx, local] = spsc.shared(1, { codec: nested });
  const token = structuredClone(local.transfer());
  expect(() => attach(token)).toThrow('attach(token, { codec })');
  expect(() => attach(token, { codec: byte })).toThrow(
    'made with codec.struct({ "list": codec.array(a custom codec) }), but was given a custom codec',
  );
  tx.trySend({ list: [7] });
  expect(attach(token, { codec: nested }).tryRecv()).toEqual({ list: [7] });
});

test.each(['struct', '__proto__', 'f65', null, 7, {}, { array: 'nope' }])(
  '%j describes no codec',
  (bad) => {
    expect(() => reviveCodec(bad)).toThrow('does not describe a codec');
  },
);
