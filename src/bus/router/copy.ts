import { type Codec, reviveCodec } from '../../index.js';
import { checkType, quote } from '../check.js';
import type { Route, RoutedMessage, RouterOptions } from './types.js';

/** The codec that the option `codec` has for the message `name`, if any. */
export function codecFor(name: string, option: RouterOptions['codec']): Codec<unknown> | undefined {
  if (option === undefined) return undefined;
  checkType('codec', option, 'object');
  if (typeof option.read === 'function') return option as Codec<unknown>;
  return Object.hasOwn(option, name) ? (option as Record<string, Codec<unknown>>)[name] : undefined;
}

/** The codecs of `routes` by name. One of the user's own cannot travel, and must be in `option`. */
export function codecsOf(
  routes: readonly Route[],
  option: RouterOptions['codec'],
): Map<string, Codec<unknown>> {
  const revived = new Map<string, Codec<unknown>>();
  for (const { name, codec } of routes) {
    if (codec === undefined) continue;
    try {
      revived.set(name, reviveCodec(codec, codecFor(name, option)));
    } catch (cause) {
      throw new TypeError(
        `${quote(name)} needs the router's codec: pass it as serveRouter(handlers, data, { codec })`,
        { cause },
      );
    }
  }
  return revived;
}

/** The value of a message that has been copied. */
export function decode(
  { name, value }: RoutedMessage,
  codecs: Map<string, Codec<unknown>>,
): unknown {
  const codec = codecs.get(name);
  return codec === undefined ? value : codec.read(value as Uint8Array);
}

/**
 * `value` as it is now, safe from later changes. An instance of a class is kept as it is, since a
 * copy would lose its private state.
 */
export function snapshot(value: unknown): unknown {
  const copies = new Map<unknown, unknown>();
  const unfilled: (() => void)[] = [];
  const copy = (item: unknown): unknown => {
    if (typeof item !== 'object' || item === null) return item;
    if (!copies.has(item)) copies.set(item, shell(item));
    return copies.get(item);
  };
  const later = <T>(empty: T, fill: (empty: T) => void): T => {
    unfilled.push(() => fill(empty));
    return empty;
  };
  const shell = (item: object): unknown => {
    const prototype = Object.getPrototypeOf(item);
    if (Array.isArray(item) || prototype === null || Object.getPrototypeOf(prototype) === null) {
      const shallow = Array.isArray(item)
        ? item.slice()
        : Object.setPrototypeOf({ ...item }, prototype);
      return later(shallow, (own) => {
        for (const key of Object.keys(own)) own[key] = copy(own[key]);
      });
    }
    if (prototype === Map.prototype) {
      const entries = [...(item as Map<unknown, unknown>)];
      return later(new Map(), (own) => entries.map(([k, v]) => own.set(copy(k), copy(v))));
    }
    if (prototype === Set.prototype) {
      return later(new Set(), (own) => [...(item as Set<unknown>)].map((v) => own.add(copy(v))));
    }
    // Not a Buffer's own `slice`, which copies nothing.
    if (ArrayBuffer.isView(item) && 'length' in item) return Uint8Array.prototype.slice.call(item);
    const isCloneable = [Date, ArrayBuffer, DataView].some((type) => type.prototype === prototype);
    return isCloneable ? structuredClone(item) : item;
  };
  const result = copy(value);
  for (const fill of unfilled) fill();
  return result;
}
