import { types } from 'node:util';
import type { Handle } from '../core/handle.js';
import { isHandle } from '../core/handle.js';
import { isToken, type Token, type TokenData } from '../shared/ownership/token.js';

type Container = Record<string, unknown>;

/** Data for a worker, with a token wherever it had a handle. Cloning keeps `holder` part of `root`. */
export interface Parcel {
  readonly root: { value: unknown };
  readonly slots: { holder: Container; key: string; path: string; token: Token }[];
}

const enum Glance {
  /** Noting an object costs more than looking at this many values again, each time it is met. */
  Values = 32,
}

/** One of the ways to an object: it is value number `index` of `holder`. */
interface Way {
  readonly holder: Container;
  readonly index: number;
  /** Another way to the same object. */
  next: Way | undefined;
}

/**
 * Finds the handles and tokens in `data`, through plain objects and arrays, cycles included. Data can
 * be large, so this looks at each value once, and names and copies only what leads to a handle.
 */
export class Survey {
  readonly handles: Handle[] = [];
  readonly tokens: TokenData[] = [];
  /** Proxies and modules' namespaces, which can be cloned only once they are copied. */
  private readonly exotic: object[] = [];
  private readonly ways = new Map<object, Way>();
  private readonly keys = new Map<object, string[]>();
  private readonly root: { value: unknown };

  constructor(data: unknown) {
    this.root = { value: data };
    this.visit(this.root);
  }

  /** The first path to `object`, such as `jobs` or `pool.0.results`. */
  pathOf(object: object): string {
    const way = this.ways.get(object) as Way;
    if (way.holder === this.root) return '';
    const outer = this.pathOf(way.holder);
    return outer === '' ? this.keyOf(way) : `${outer}.${this.keyOf(way)}`;
  }

  /** The data with each of `handles` replaced by the token at the same index. */
  pack(tokens: Token[]): Parcel {
    const copies = new Map<object, unknown>(this.handles.map((handle, i) => [handle, tokens[i]]));
    for (const object of this.exotic) copies.set(object, copyOf(object));
    const slots: Parcel['slots'] = [];
    // The loop reaches the holders that it adds, and so works its way out to the root.
    for (const [object, copy] of copies) {
      for (let way = this.ways.get(object); way !== undefined; way = way.next) {
        if (!copies.has(way.holder)) copies.set(way.holder, copyOf(way.holder));
        const [holder, key] = [copies.get(way.holder) as Container, this.keyOf(way)];
        holder[key] = copy;
        if (isHandle(object))
          slots.push({ holder, key, path: this.pathOf(object), token: copy as Token });
      }
    }
    return { root: (copies.get(this.root) ?? this.root) as Parcel['root'], slots };
  }

  private visit(holder: Container): void {
    const values = Object.values(holder);
    for (let index = 0; index < values.length; index++) {
      const value = values[index];
      if (typeof value !== 'object' || value === null) continue;
      const first = this.ways.get(value);
      if (first !== undefined) {
        first.next = { holder, index, next: first.next };
        continue;
      }
      if (this.glance(value, Glance.Values) >= 0) continue;
      this.ways.set(value, { holder, index, next: undefined });
      if (isToken(value)) this.tokens.push(value);
      else if (isPlain(value)) {
        if (isExotic(value)) this.exotic.push(value);
        this.visit(value);
      } else if (isHandle(value)) this.handles.push(value);
    }
  }

  /** What is left of `budget` after the values in `object`. Negative unless they are all plain data. */
  private glance(object: object, budget: number): number {
    if (this.ways.has(object) || !isPlain(object) || isToken(object) || isExotic(object)) return -1;
    if (Array.isArray(object) && object.length > budget) return -1;
    let left = budget;
    for (const value of Object.values(object)) {
      if (--left < 0) break;
      if (typeof value === 'object' && value !== null) left = this.glance(value, left);
    }
    return left;
  }

  private keyOf({ holder, index }: Way): string {
    const keys = this.keys.get(holder) ?? Object.keys(holder);
    this.keys.set(holder, keys);
    return keys[index];
  }
}

function isExotic(container: object): boolean {
  return types.isProxy(container) || Symbol.toStringTag in container;
}

function isPlain(value: object): value is Container {
  if (Array.isArray(value)) return true;
  const prototype = Object.getPrototypeOf(value);
  // The second test also passes the `Object.prototype` of another realm.
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

function copyOf(container: object): object {
  if (!Array.isArray(container)) return { ...container };
  return Object.assign(new Array(container.length), container);
}
