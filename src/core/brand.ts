// A process can have several copies of this package, and each thread has its own. They know each
// other's error classes by a name on the prototype, which a minifier leaves alone.

const BRAND = /* @__PURE__ */ Symbol.for('ringway.error');

/** The prototypes of this copy's error classes, by name. */
export const branded = /* @__PURE__ */ new Map<string, object>();

/** Makes `instanceof` and `reviveError` know an error class of this package in any copy of it. */
export function brand(kind: { prototype: Error }, name: string): void {
  branded.set(name, kind.prototype);
  // A bundler renames a class that refers to itself.
  Object.defineProperty(kind, 'name', { value: name });
  Object.defineProperty(kind.prototype, BRAND, { value: name });
  Object.defineProperty(kind, Symbol.hasInstance, { value: hasInstance });
}

function hasInstance(this: { prototype: object }, value: unknown): boolean {
  if (Function.prototype[Symbol.hasInstance].call(this, value)) return true;
  // A user's subclass inherits this method, but has no brand of its own.
  const name = brandOf(this.prototype);
  if (name === undefined || typeof value !== 'object' || value === null) return false;
  for (let each = Object.getPrototypeOf(value); each !== null; each = Object.getPrototypeOf(each)) {
    if (brandOf(each) === name) return true;
  }
  return false;
}

function brandOf(prototype: object): unknown {
  return Object.getOwnPropertyDescriptor(prototype, BRAND)?.value;
}
