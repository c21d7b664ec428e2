import { Refusal } from '../failure.js';
import { nodeUtil } from '../platform.js';
import { uncopyable } from './refusals.js';

/** What an object says it is, such as `Map`. Unlike `instanceof`, this works across realms. */
export function kindOf(value: object): string {
  const tag = Object.prototype.toString.call(value);
  return tag === '[object Object]' ? 'Object' : tag.slice(8, -1);
}

let isProxy: ((value: object) => boolean) | undefined;

/** The language cannot tell a proxy from its target, so this asks the runtime, if it can. */
export function assertNotProxy(value: object): void {
  isProxy ??= nodeUtil()?.types?.isProxy ?? (() => false);
  if (isProxy(value)) throw new Refusal('a Proxy cannot be copied. Send a plain copy of its data');
}

/**
 * Refuses an object without keys that is more than it seems, as some of the host's are. Having no
 * keys, it has no getter that a trial copy could run.
 */
export function assertOrdinary(value: object): void {
  const prototype = Object.getPrototypeOf(value);
  if (prototype === Object.prototype || typeof structuredClone !== 'function') return;
  const copied = Object.getPrototypeOf(structuredClone(value));
  if (Object.getPrototypeOf(copied) !== null) throw uncopyable(copied.constructor.name);
}

/** The name of a typed array's kind, whichever realm or subclass it comes from. */
export function typedArrayKind(value: unknown): string | undefined {
  return typedArrayTag.call(value);
}

const typedArrayTag = /* @__PURE__ */ typedArrayGetter<string | undefined>(Symbol.toStringTag);

/** The getters that a subclass cannot override. */
export const typedArrayParts = {
  buffer: /* @__PURE__ */ typedArrayGetter<ArrayBufferLike>('buffer'),
  byteOffset: /* @__PURE__ */ typedArrayGetter<number>('byteOffset'),
  length: /* @__PURE__ */ typedArrayGetter<number>('length'),
};

let bufferClass: typeof Buffer | undefined;

/** Whether `view` is a Node `Buffer`, on any runtime that has them. */
export function isNodeBuffer(view: ArrayBufferView): view is Uint8Array {
  bufferClass ??= globalThis.Buffer;
  return bufferClass !== undefined && view instanceof bufferClass;
}

function typedArrayGetter<T>(key: PropertyKey): (this: unknown) => T {
  const prototype = Object.getPrototypeOf(Uint8Array.prototype);
  return Object.getOwnPropertyDescriptor(prototype, key)?.get as () => T;
}
