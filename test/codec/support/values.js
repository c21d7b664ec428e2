import fc from 'fast-check';
import { codec } from 'ringway';

const unit = fc.oneof(
  fc.constantFrom(
    'a',
    '\0',
    '\x7f',
    '\x80',
    'é',
    '€',
    '😀',
    '\ufeff',
    '\ufffd',
    '\ud800',
    '\udc00',
  ),
  fc.nat(0xffff).map((code) => String.fromCharCode(code)),
);

export const text = fc.oneof(
  fc.string({ maxLength: 30, size: 'max' }),
  fc.string({ unit, maxLength: 60, size: 'max' }),
  fc.string({ unit: 'grapheme', maxLength: 60, size: 'max' }),
);

const awkwardKey = fc.constantFrom('a', 'b', '__proto__', 'toString', '0', '', '"\\\u2028', 'é');
// Few keys, so that shapes repeat and get generated code.
const key = fc.oneof({ weight: 12, arbitrary: awkwardKey }, text, fc.constant('k'.repeat(128)));
const edges = [0, -0, 2 ** 30 - 1, 2 ** 30, -(2 ** 30), -(2 ** 30) - 1, 2n ** 63n, -(2n ** 63n)];

const primitive = fc.oneof(
  fc.constantFrom(undefined, null, true, false, Number.NaN, ...edges),
  fc.integer(),
  fc.double(),
  fc.bigInt(),
  text,
);

const errors = [Error, EvalError, RangeError, ReferenceError, SyntaxError, TypeError, URIError];

class Point {}

const { value: tree } = fc.letrec((tie) => {
  const entries = fc.array(fc.tuple(key, tie('value')), { maxLength: 3 });
  return {
    value: fc.oneof(
      { maxDepth: 4 },
      { weight: 5, arbitrary: primitive },
      { weight: 5, arbitrary: entries.map(Object.fromEntries) },
      { weight: 2, arbitrary: fc.array(tie('value'), { maxLength: 4 }) },
      fc.oneof(
        entries.map((list) => Object.setPrototypeOf(Object.fromEntries(list), null)),
        entries.map((list) => Object.setPrototypeOf(Object.fromEntries(list), Point.prototype)),
        fc.sparseArray(tie('value'), { maxLength: 40, maxNumElements: 3 }),
        tie('value').map((extra) => Object.assign([1, 2], { extra })),
        fc.array(fc.tuple(tie('value'), tie('value')), { maxLength: 3 }).map((e) => new Map(e)),
        fc.array(tie('value'), { maxLength: 3 }).map((items) => new Set(items)),
        fc
          .tuple(fc.constantFrom(...errors), fc.option(text, { nil: undefined }), primitive)
          .map(([Kind, message, cause]) => new Kind(message, cause ? { cause } : {})),
      ),
      fc.oneof(
        fc.date(),
        primitive.map(Object),
        fc.constantFrom('', 'g', 'dimsuy').map((flags) => new RegExp('a/(b)\n', flags)),
        fc.uint8Array().map((bytes) => bytes.buffer),
        fc.int16Array().map((items) => [items.subarray(1), new DataView(items.buffer)]),
        fc.float64Array(),
        fc.bigUint64Array(),
      ),
    ),
  };
});

/** Adds an edge for each pair of `picks`, which makes shared references and cycles. */
function entangle([root, picks]) {
  const objects = new Set(typeof root === 'object' && root !== null ? [root] : []);
  for (const object of objects) {
    for (const child of object instanceof Map ? object.values() : Object.values(object)) {
      if (typeof child === 'object' && child !== null) objects.add(child);
    }
  }
  const list = [...objects];
  for (const [from, to] of list.length > 0 ? picks : []) {
    const [parent, child] = [list[from % list.length], list[to % list.length]];
    if (parent instanceof Map) parent.set(child, child);
    else if (parent instanceof Set) parent.add(child);
    else parent.a = child;
  }
  return root;
}

/** Anything that `codec.any` must carry. */
export const anyValue = fc
  .tuple(tree, fc.array(fc.tuple(fc.nat(), fc.nat()), { maxLength: 2 }))
  .map(entangle);

const integers = (min, max) => fc.integer({ min, max });

/** A codec, with the values that it carries unchanged. */
export const { typed } = fc.letrec((tie) => ({
  typed: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(
      [codec.f64, fc.double()],
      [codec.f32, fc.float()],
      [codec.i32, fc.integer()],
      [codec.u32, integers(0, 2 ** 32 - 1)],
      [codec.i16, integers(-32768, 32767)],
      [codec.u16, integers(0, 65535)],
      [codec.i8, integers(-128, 127)],
      [codec.u8, integers(0, 255)],
      [codec.i64, fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n)],
      [codec.u64, fc.bigInt(0n, 2n ** 64n - 1n)],
      [codec.bool, fc.boolean()],
      [codec.string, text],
      [codec.bytes, fc.uint8Array()],
      [codec.any, anyValue.filter((value) => value !== undefined)],
    ),
    tie('typed').map(([item, values]) => [codec.array(item), fc.array(values, { maxLength: 3 })]),
    fc
      .uniqueArray(fc.tuple(key, tie('typed'), fc.boolean()), {
        minLength: 1,
        maxLength: 5,
        selector: ([name]) => name,
      })
      .map(structOf),
  ),
}));

function structOf(fields) {
  const codecs = fields.map(([name, [c], optional]) => [name, optional ? codec.optional(c) : c]);
  const entries = fields.map(([name, [, values], optional]) => {
    const entry = values.map((value) => [name, value]);
    return optional ? fc.option(entry) : entry;
  });
  return [
    codec.struct(Object.fromEntries(codecs)),
    fc.tuple(...entries).map((list) => Object.fromEntries(list.filter(Boolean))),
  ];
}
