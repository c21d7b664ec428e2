import { branded } from './brand.js';
import type { ErrorDescription, Item, Part } from './describe-error.js';
import { show } from './options.js';

type Maker = { new (from?: unknown): object; prototype: object };

/** Makes again what `describeError` was given: an error of the same class, or any other value. */
export function reviveError(description: ErrorDescription): unknown {
  if (
    !Array.isArray(description?.parts) ||
    description.parts.some((part) => !Array.isArray(part))
  ) {
    throw new TypeError(`reviveError needs what describeError returned, not ${show(description)}`);
  }
  const parts: readonly Part[] = description.parts;
  // Every object exists before any is filled, which lets them refer to each other.
  const values: unknown[] = [];
  const revive = (item: Item): unknown => (Array.isArray(item) ? values[item[0]] : item);
  for (const part of parts) values.push(create(part, revive));
  for (const [i, part] of parts.entries()) fill(values[i], part[0], part.slice(1).map(revive));
  return revive(description.value);
}

function create(part: Part, revive: (item: Item) => unknown): unknown {
  const [type, first, second] = part as string[];
  try {
    switch (type) {
      case 'Error':
        return first === 'DOMException' ? createDomException(part) : createError(first);
      case 'Object':
        return {};
      case 'Array':
        return [];
      case 'Map':
        return new Map();
      case 'Set':
        return new Set();
      case 'Date':
        return new Date(revive(first) as number);
      case 'RegExp':
        return new RegExp(first, second);
      case 'URL':
        return new URL(first);
      case 'bytes':
        return createBytes(first, second);
      case 'boxed':
        return Object(revive(first));
      case 'number':
        return Number(first);
      case 'bigint':
        return BigInt(first);
      default:
        return first;
    }
  } catch {
    // A pattern or a URL that was cut short may no longer be one.
    return first;
  }
}

function createError(name: string): Error {
  const error = new Error();
  delete error.stack;
  const builtIn = globalNamed(name) ?? globalNamed(name, globalNamed('WebAssembly'));
  const isError = builtIn?.prototype instanceof Error;
  const prototype = branded.get(name) ?? (isError ? builtIn.prototype : Error.prototype);
  return Object.setPrototypeOf(error, prototype);
}

/** Its name and message can be given only to its constructor. They are the first two properties. */
function createDomException([, , , name, , , message]: Part): Error {
  if (typeof DOMException === 'undefined') return createError('Error');
  return new DOMException(String(message), String(name));
}

function createBytes(type: string, base64: string): object {
  const { buffer } = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
  const View = /^(\w+\d+\w*Array|DataView)$/.test(type) ? globalNamed(type) : undefined;
  return View === undefined ? buffer : new View(buffer);
}

function globalNamed(name: string, scope: object = globalThis): Maker | undefined {
  return Reflect.get(scope, name);
}

function fill(target: unknown, type: string, content: unknown[]): void {
  const step = type === 'Error' ? 3 : type === 'Object' || type === 'Map' ? 2 : 1;
  for (let i = type === 'Error' ? 1 : 0; i < content.length; i += step) {
    const [key, value] = [content[i], content[i + 1]];
    if (type === 'Array') (target as unknown[]).push(key);
    else if (type === 'Set') (target as Set<unknown>).add(key);
    else if (type === 'Map') (target as Map<unknown, unknown>).set(key, value);
    else if (type === 'Object') define(target as object, String(key), value, true);
    else if (type === 'Error') defineOnError(target as Error, String(key), value, content[i + 2]);
  }
}

function defineOnError(error: Error, key: string, value: unknown, isEnumerable: unknown): void {
  const isInherited = (key === 'name' || key === 'message') && error[key] === value;
  if (isEnumerable || !isInherited) define(error, key, value, Boolean(isEnumerable));
}

/** Defined, not assigned, so that a key named `__proto__` stays a key. */
function define(target: object, key: string, value: unknown, enumerable: boolean): void {
  Object.defineProperty(target, key, { value, enumerable, writable: true, configurable: true });
}
