import assert from 'node:assert/strict';

/** Stricter than `deepEqual`: it also compares the order of keys, and which objects are one. */
export function assertSame(actual, expected, pairs = new Map(), matched = new Set()) {
  if (typeof expected !== 'object' || expected === null) return assert.equal(actual, expected);
  if (pairs.has(expected)) return assert.ok(actual === pairs.get(expected), 'identity was lost');
  assert.ok(!matched.has(actual), 'two objects became one');
  pairs.set(expected, actual);
  matched.add(actual);
  assert.equal(Object.getPrototypeOf(actual), Object.getPrototypeOf(expected));
  const [found, wanted] = [partsOf(actual), partsOf(expected)];
  assert.equal(found.length, wanted.length);
  for (let i = 0; i < wanted.length; i++) assertSame(found[i], wanted[i], pairs, matched);
}

function partsOf(object) {
  if (ArrayBuffer.isView(object)) return [object.byteOffset, object.byteLength, object.buffer];
  if (object instanceof ArrayBuffer) return [new Uint8Array(object).join()];
  if (object instanceof Map) return [...object].flat();
  if (object instanceof Set) return [...object];
  if (object instanceof RegExp) return [object.source, object.flags, object.lastIndex];
  if (object instanceof Error) {
    const own = ['message', 'cause'].map((key) => Object.hasOwn(object, key));
    return [...own, object.message, object.stack, object.cause, Object.keys(object).join()];
  }
  if ([Date, Number, String, Boolean, BigInt].some((kind) => object instanceof kind)) {
    return [object.valueOf()];
  }
  return Reflect.ownKeys(object).flatMap((key) => [key, object[key]]);
}
