import { isToken } from '../shared/ownership/token.js';

/**
 * Copies the plain objects and arrays in `data`, cycles included, and passes every other object to
 * `replace` with its path, such as `jobs` or `pool.0.results`. An object met twice is replaced once.
 */
export function walk(data: unknown, replace: (value: object, path: string) => unknown): unknown {
  const seen = new Map<object, unknown>();
  const visit = (value: unknown, path: string): unknown => {
    if (typeof value !== 'object' || value === null) return value;
    if (seen.has(value)) return seen.get(value);
    if (!isContainer(value)) {
      seen.set(value, replace(value, path));
      return seen.get(value);
    }
    const copy = Array.isArray(value) ? new Array(value.length) : {};
    seen.set(value, copy);
    for (const [key, item] of Object.entries(value)) {
      // Defined, not assigned, so that a key named `__proto__` stays a key.
      Object.defineProperty(copy, key, {
        value: visit(item, path === '' ? key : `${path}.${key}`),
        writable: true,
        enumerable: true,
        configurable: true,
      });
    }
    return copy;
  };
  return visit(data, '');
}

function isContainer(value: object): boolean {
  if (Array.isArray(value)) return true;
  const prototype = Object.getPrototypeOf(value);
  // The second test also passes the `Object.prototype` of another realm.
  return (prototype === null || Object.getPrototypeOf(prototype) === null) && !isToken(value);
}
