// An array travels as its items only if it has no holes and no other keys. The language can list
// those keys only together with the indices, which costs more than copying the items.

import type { Writer } from '../io/writer.js';
import { nodeUtil } from '../platform.js';

const enum Items {
  /** Past this length, asking Node is faster than listing the keys. */
  Many = 256,
}

const WITHOUT_ITEMS = {
  maxArrayLength: 0,
  maxStringLength: 0,
  depth: 0,
  breakLength: Infinity,
  compact: 3,
  colors: false,
  customInspect: false,
  getters: false,
  showHidden: false,
};

/** The items of `array`, unless it has holes or other keys. Stops at the limit of `out`. */
export function itemsOf(array: unknown[], length: number, out: Writer): unknown[] | undefined {
  if (!isPrimed) prime();
  if (length > Items.Many) return manyItemsOf(array, length, out);
  // Indices are listed first, so the last key shows whether another has made up for a hole.
  const keys = Object.keys(array);
  if (keys.length !== length) return undefined;
  return length === 0 || keys[length - 1] === `${length - 1}` ? array : undefined;
}

function manyItemsOf(array: unknown[], length: number, out: Writer): unknown[] | undefined {
  for (let i = 0; i < length; i++) {
    if (!Object.hasOwn(array, i)) return undefined;
    out.expect(4 * i);
  }
  // Node prints an array's other keys without going through its items. Any other text means nothing.
  if (nodeUtil()?.inspect(array, WITHOUT_ITEMS) === `[ ... ${length} more items ]`) return array;
  const items = Object.values(array);
  return items.length === length ? items : undefined;
}

/** `items[index]`, read in a way that leaves the array as it is. */
export function itemAt(items: ArrayLike<unknown>, index: number): unknown {
  return items[index];
}

let isPrimed = false;

/**
 * Code that has met arrays of numbers and arrays of objects turns each of the first into the second,
 * which would slow down the caller's own arithmetic for good. Code that has met many kinds does not.
 */
function prime(): void {
  isPrimed = true;
  const kinds = [[0], 'a', { 0: 0 }, { 0: 0, a: 0 }, { 0: 0, b: 0 }, new Uint8Array(1)];
  for (let i = 0; i < 200; i++) itemAt(kinds[i % kinds.length] as ArrayLike<unknown>, 0);
}
