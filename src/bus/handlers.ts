import { checkType } from './check.js';

/**
 * An object whose methods handle the messages of the same names, with a context `C`. A method with
 * one parameter fits both signatures, so the compiler guesses no type for it, and asks for one.
 */
export type Handlers<C> =
  Record<string, ((value: never) => unknown) | ((value: unknown, context: C) => unknown)> | object;

/** The methods of `H` that want more than a value and the context `C`. */
type Misfits<H, C> = {
  [K in keyof H]-?: H[K] extends (value: never, context: C) => unknown
    ? never
    : H[K] extends (...args: never) => unknown
      ? K
      : never;
}[keyof H];

/** `H` without `K`. It is never empty, since an empty type lets a literal have any property. */
type EachTakesOneValueAndAContext<H, K> = { [P in Exclude<keyof H, K>]: H[P] } & { '~'?: unknown };

/**
 * `H`, as the type of an argument. A misfit in an object literal is refused where it stands. One in
 * a class may be a helper, and is only left out of the messages.
 */
export type Checked<H, C> = [Misfits<H, C>] extends [never]
  ? H
  : EachTakesOneValueAndAContext<H, Misfits<H, C>>;

/** The names of the messages that `H` handles, given a context `C`. */
export type NameOf<H, C = never> = {
  [K in keyof H & string]: H[K] extends (value: never, context: C) => unknown ? K : never;
}[keyof H & string];

/** What the handler `F` takes: `undefined` if it has no parameter. */
export type ValueOf<F> = F extends (...args: infer P) => unknown
  ? [P[0]] extends [never]
    ? undefined
    : P[0]
  : never;

/** The arguments that follow a name. The value may be left out where it can be `undefined`. */
export type Payload<V, Rest extends unknown[] = []> = undefined extends V
  ? [value?: V, ...Rest]
  : [value: V, ...Rest];

export type Handler<C> = (value: unknown, context: C) => unknown;

/** The methods of an object, an instance or a module, bound, without what every object inherits. */
export function methodsOf<C>(role: string, handlers: object): Map<string, Handler<C>> {
  checkType(role, handlers, 'object');
  const methods = new Map<string, Handler<C>>();
  for (let owner = handlers; ; ) {
    const properties = Object.entries(Object.getOwnPropertyDescriptors(owner));
    const hasOnlyGetters = properties.every(([, { get, enumerable }]) => get || !enumerable);
    const isOpen = Object.isExtensible(owner);
    for (const [name, { value, get, enumerable, configurable }] of properties) {
      // A bundler turns a module's exports into getters. Any other getter is left unread.
      const isExport = get && enumerable && (hasOnlyGetters || (!configurable && isOpen));
      const method = isExport ? get.call(handlers) : value;
      const isClass = name === 'constructor' && owner !== handlers;
      if (typeof method !== 'function' || isClass || methods.has(name)) continue;
      methods.set(name, method.bind(handlers));
    }
    owner = Object.getPrototypeOf(owner);
    if (owner === null || isObjectPrototype(owner)) return methods;
  }
}

/** Not by identity, since each realm has its own. */
function isObjectPrototype(owner: object): boolean {
  return Object.getPrototypeOf(owner) === null && Object.hasOwn(owner, 'isPrototypeOf');
}
