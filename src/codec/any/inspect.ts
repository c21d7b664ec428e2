import { Refusal } from '../failure.js';

/** What an object says it is, such as `Map`. Unlike `instanceof`, this works across realms. */
export function kindOf(value: object): string {
  const tag = Object.prototype.toString.call(value);
  return tag === '[object Object]' ? 'Object' : tag.slice(8, -1);
}

let isProxy: ((value: object) => boolean) | undefined;

/** The language cannot tell a proxy from its target, so this asks the runtime, if it can. */
export function assertNotProxy(value: object): void {
  isProxy ??= globalThis.process?.getBuiltinModule?.('node:util')?.types?.isProxy ?? (() => false);
  if (isProxy(value)) throw new Refusal('a Proxy cannot be copied');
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

export function uncopyable(kind: string): Refusal {
  return new Refusal(`an object of type ${kind} cannot be copied`);
}

/** The name of a typed array's kind, whichever realm or subclass it comes from. */
export function typedArrayKind(value: unknown): string | undefined {
  return typedArrayTag.call(value);
}

const typedArrayTag = /* @__PURE__ */ typedArrayGetter<string | undefined>(Symbol.toStringTag);

function typedArrayGetter<T>(key: PropertyKey): (this: unknown) => T {
  const prototype = Object.getPrototypeOf(Uint8Array.prototype);
  return Object.getOwnPropertyDescriptor(prototype, key)?.get as () => T;
}
