import { EncodeError } from '../index.js';

/** Where `check` has got to: the objects that it is inside, and the key that it took in each. */
interface Trail {
  objects: object[];
  keys: (string | number)[];
}

const enum Limit {
  /** The size of a slab, and the longest text that is written into one. */
  SlabBytes = 65536,
  SlabText = 4096,
  /** How deep `isPlain` goes. It does not look for cycles. */
  Depth = 32,
}

const encoder = /* @__PURE__ */ new TextEncoder();
const decoder = /* @__PURE__ */ new TextDecoder('utf-8', { fatal: true });

// Short payloads are cut from a slab, since allocating one costs more than encoding it.
let slab = /* @__PURE__ */ new Uint8Array(0);

/** `value` as JSON in UTF-8. Throws `EncodeError` where `JSON.stringify` would lose something. */
export function encodeJson(value: unknown): Uint8Array {
  if (!isPlain(value, 0)) check(value, { objects: [], keys: [] });
  const text = JSON.stringify(value);
  if (text.length > Limit.SlabText) return encoder.encode(text);
  if (slab.length < 3 * text.length) slab = new Uint8Array(Limit.SlabBytes);
  const { written } = encoder.encodeInto(text, slab);
  const bytes = slab.subarray(0, written);
  slab = slab.subarray(written);
  return bytes;
}

export function decodeJson(bytes: Uint8Array): unknown {
  return JSON.parse(decoder.decode(bytes));
}

/** True for the usual values, which JSON certainly carries. `check` decides on the others. */
function isPlain(value: unknown, depth: number): boolean {
  if (typeof value === 'string' || typeof value === 'boolean' || value === null) return true;
  if (typeof value !== 'object') return Number.isFinite(value);
  if (depth === Limit.Depth || 'toJSON' in value) return false;
  if (Array.isArray(value)) {
    for (let i = 0; i < value.length; i++) if (!isPlain(value[i], depth + 1)) return false;
    return true;
  }
  if (Object.getPrototypeOf(value) !== Object.prototype || Symbol.toStringTag in value)
    return false;
  for (const key in value) {
    const item = (value as Record<string, unknown>)[key];
    if (item !== undefined && !isPlain(item, depth + 1)) return false;
  }
  return true;
}

function check(given: unknown, trail: Trail): void {
  const value = toJson(given, trail);
  if (value === null || typeof value === 'string' || typeof value === 'boolean') return;
  if (typeof value === 'number') {
    if (Number.isFinite(value)) return;
    throw refusal(`${value}`, trail);
  }
  if (typeof value !== 'object') {
    throw refusal(value === undefined ? 'undefined' : `a ${typeof value}`, trail);
  }
  const kind = Object.prototype.toString.call(value).slice('[object '.length, -1);
  if (kind !== 'Object' && kind !== 'Array') throw refusal(`a value of type ${kind}`, trail);
  if (trail.objects.includes(value)) throw refusal('a cycle', trail);
  trail.objects.push(value);
  for (const [key, item] of Array.isArray(value) ? value.entries() : Object.entries(value)) {
    // A property that JSON leaves out still reads as undefined. An item would turn into null.
    if (item === undefined && kind === 'Object') continue;
    trail.keys.push(key);
    check(item, trail);
    trail.keys.pop();
  }
  trail.objects.pop();
}

function toJson(value: unknown, trail: Trail): unknown {
  if (value instanceof Date && Number.isNaN(value.getTime())) {
    throw refusal('an invalid Date', trail);
  }
  const method = (value as { toJSON?: unknown } | null | undefined)?.toJSON;
  return typeof method === 'function' ? method.call(value, `${trail.keys.at(-1) ?? ''}`) : value;
}

function refusal(what: string, { keys }: Trail): EncodeError {
  const steps = keys.map((key) =>
    /^[A-Za-z_$][\w$]*$/.test(`${key}`) ? `.${key}` : `[${JSON.stringify(key)}]`,
  );
  const problem = `JSON cannot carry ${what}. Convert it, or pass a codec such as codec.any`;
  return new EncodeError(problem, `value${steps.join('')}`);
}
