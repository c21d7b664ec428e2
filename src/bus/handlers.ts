import { checkType } from './check.js';

/** An object whose methods handle the messages of the same names, with a context `C`. */
export type Handlers<C> = Record<string, (value: never, context: C) => unknown> | object;

/** The names of the messages that `H` handles, given a context `C`. */
export type NameOf<H, C = never> = {
  [K in keyof H & string]: H[K] extends (value: never, context: C) => unknown ? K : never;
}[keyof H & string];

/** What the handler `F` takes: `undefined` if it has no parameter, or leaves it untyped. */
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

/** The methods of an object or of a class's instance, bound, without what every object inherits. */
export function methodsOf<C>(role: string, handlers: object): Map<string, Handler<C>> {
  checkType(role, handlers, 'object');
  const methods = new Map<string, Handler<C>>();
  for (let owner = handlers; ; ) {
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(owner))) {
      const isClass = name === 'constructor' && owner !== handlers;
      if (typeof value !== 'function' || isClass || methods.has(name)) continue;
      methods.set(name, value.bind(handlers));
    }
    owner = Object.getPrototypeOf(owner);
    if (owner === null || owner === Object.prototype) return methods;
  }
}
