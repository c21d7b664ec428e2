// The lists of keys that this thread's encoders have met. They form a tree in which a list hangs from
// the first one that began like it, at the index where the two differ:
//
//     type ─► [type, start, end, name]
//                               3: left ─► [type, start, end, left, right]
//
// So finding a list compares each key once, and looks one up only where known lists part.

import { Limit } from '../format.js';
import { type Shape, Widest } from './shape.js';

const enum Kept {
  /** The tree starts afresh past this many keys, where each list counts as `Overhead` more. */
  Keys = 1 << 16,
  Overhead = 8,
}

/** What comes at an index of a list: a key, or its end. */
type Step = string | null;

export class KeyList {
  branches: (Map<Step, KeyList> | undefined)[] | undefined = undefined;
  /** How many objects have had these keys, until there is a `shape` for them. */
  sightings = 0;
  shape: Shape | undefined = undefined;

  /** `length` is that of the descriptor. */
  constructor(
    readonly keys: string[],
    readonly length: number,
  ) {}
}

const byFirstKey = /* @__PURE__ */ new Map<Step, KeyList>();
let weight = 0;

/** The list of these keys, unless they are too many or too long for a shape. */
export function listOf(keys: string[]): KeyList | undefined {
  const count = keys.length;
  let from = byFirstKey;
  for (let i = 0; ; ) {
    const step = i < count ? keys[i] : null;
    const list = from.get(step);
    if (list === undefined) return add(from, step, keys);
    const known = list.keys;
    const shorter = Math.min(known.length, count);
    while (i < shorter && known[i] === keys[i]) i++;
    if (i === count && i === known.length) return list;
    from = list.branches?.[i] ?? branch(list, i);
  }
}

function branch(list: KeyList, index: number): Map<Step, KeyList> {
  const from = new Map<Step, KeyList>();
  list.branches ??= new Array(list.keys.length + 1).fill(undefined);
  list.branches[index] = from;
  weight += Kept.Overhead;
  return from;
}

function add(from: Map<Step, KeyList>, step: Step, keys: string[]): KeyList | undefined {
  if (keys.length > Widest.Keys) return undefined;
  let length = 0;
  for (let i = 0; i < keys.length; i++) {
    if (keys[i].length > Limit.KeyLength) return undefined;
    length += 1 + keys[i].length;
  }
  if (length > Widest.DescriptorLength) return undefined;
  const list = new KeyList(keys, length);
  from.set(step, list);
  weight += keys.length + Kept.Overhead;
  if (weight > Kept.Keys) forgetLists();
  return list;
}

export function forgetLists(): void {
  byFirstKey.clear();
  weight = 0;
}
