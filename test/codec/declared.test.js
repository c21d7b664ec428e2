import { codec, EncodeError } from 'ringway';
import { expect, test } from 'vitest';
import { encode, roundTrip, thrownBy, WARM, warm } from './support/bytes.js';

test.each([
  ['f64', 1, ['1', 1n, null]],
  ['f32', 1, [undefined]],
  ['i32', 1, [2 ** 31, -(2 ** 31) - 1, 0.5, Number.NaN]],
  ['u32', 1, [2 ** 32, -1]],
  ['i16', 1, [32768, -32769]],
  ['u16', 1, [65536, -1]],
  ['i8', 1, [128, -129]],
  ['u8', 1, [256, -1, true]],
  ['i64', 1n, [2n ** 63n, 1]],
  ['u64', 1n, [2n ** 64n, -1n]],
  ['bool', true, [1, 'true']],
  ['string', '', [1, Object('s')]],
  ['bytes', new Uint8Array(1), [[1], new Int8Array(1), new ArrayBuffer(1), null]],
])('codec.%s refuses what it cannot hold, alone and as a field', (name, good, bads) => {
  const struct = codec.struct({ list: codec.array(codec.struct({ field: codec[name] })) });
  for (const _ of ['cold', 'warm']) {
    for (const bad of bads) {
      expect(() => codec[name].size(bad)).toThrow(`Cannot send value: codec.${name} cannot hold`);
      const error = thrownBy(() => struct.size({ list: [{ field: good }, { field: bad }] }));
      expect(error).toBeInstanceOf(EncodeError);
      expect(error.message).toContain(`value.list[1].field: codec.${name} cannot hold`);
    }
    warm(struct, { list: [{ field: good }] });
  }
});

test('a struct sends its fields alone, and leaves out an absent optional key', () => {
  const struct = codec.struct({ a: codec.optional(codec.u8), b: codec.f32 });
  const value = Object.assign(Object.create({ b: 0.1 }), { a: undefined, other: 1 });
  for (let i = 0; i < WARM; i++) {
    expect(roundTrip(struct, value)).toStrictEqual({ b: Math.fround(0.1) });
    expect(() => struct.size(null)).toThrow('codec.struct cannot hold null');
    expect(() => struct.size({ a: null, b: 1 })).toThrow('value.a: codec.u8 cannot hold null');
  }
});

test('wide structs inside each other outgrow the buffer safely', () => {
  const strings = Array.from({ length: 255 }, (_, i) => [`s${i}`, 'x'.repeat(24)]);
  const fields = Object.fromEntries(strings.map(([key]) => [key, codec.string]));
  let [struct, value] = [codec.u8, 1];
  for (let i = 0; i < 4; i++) {
    struct = codec.struct({ ...fields, inner: struct });
    value = { ...Object.fromEntries(strings), inner: value };
  }
  warm(struct, value);
  const list = new Array(40).fill(value);
  expect(roundTrip(codec.array(struct), list)).toEqual(list);
});

test('a bad definition is refused at once', () => {
  expect(() => codec.struct({ id: Number })).toThrow(
    'The field "id" of codec.struct must be a codec',
  );
  expect(() => codec.struct({})).toThrow('at least one field');
  expect(() => codec.struct([codec.u8])).toThrow(TypeError);
  expect(() => codec.array()).toThrow('The argument of codec.array must be a codec');
  expect(() => codec.optional(codec.array)).toThrow(TypeError);
});

test('a string alone is plain UTF-8', () => {
  for (const text of ['', '\ufeffé€😀', '\ufeffé€😀\ufffd'.repeat(20)]) {
    expect(encode(codec.string, text)).toEqual(new TextEncoder().encode(text));
  }
  expect(() => codec.string.read(Uint8Array.of(0xc0, 0x80))).toThrow('not valid UTF-8');
});

test('detached bytes are refused, not sent as empty', () => {
  const bytes = new Uint8Array(4);
  structuredClone(bytes, { transfer: [bytes.buffer] });
  expect(() => codec.bytes.size(bytes)).toThrow('detached');
});

test('a codec of your own nests, and may be built on a built-in one', () => {
  const url = {
    size: (value) => codec.string.size(value.href),
    write: (value, bytes) => codec.string.write(value.href, bytes),
    read: (bytes) => new URL(codec.string.read(bytes)),
  };
  const struct = codec.struct({ name: codec.string, links: codec.array(url), last: codec.u8 });
  const value = { name: 'é', links: [new URL('file:///a'), new URL('file:///bc')], last: 9 };
  for (let i = 0; i < WARM; i++) expect(roundTrip(struct, value)).toEqual(value);
  expect(() => struct.size({ ...value, links: [null] })).toThrow('Cannot send value.links[0]');
});
