import { ClosedError, type Endpoint } from '../index.js';
import { checkEnd, checkType, quote } from './check.js';

/** Declares a value of type `T` that a bus holds. `resource` makes one. */
export interface Resource<T> {
  readonly take: boolean;
  /** Carries the type, and is never set. */
  readonly value?: T;
}

/** Declares a resource of a bus. With `take`, each stored value is handed out once. */
export function resource<T>(options: { take?: boolean | undefined } = {}): Resource<T> {
  checkType('options', options, 'object');
  return { take: options.take === true };
}

type Channel = () => readonly [Endpoint, Endpoint];
type Keys<D, Kind> = { [K in keyof D & string]: D[K] extends Kind ? K : never }[keyof D & string];
type Ends<C> = C extends Channel ? ReturnType<C> : never;
type Stored<R> = R extends Resource<infer T> ? T : never;

/** Named channels and resources, typed by their definition `D`. */
export interface Bus<D> extends Disposable {
  /** A sender for the message `name`: a clone if it can be cloned, or else the only one, once. */
  tx<K extends Keys<D, Channel>>(name: K): Ends<D[K]>[0];
  /** A receiver for the message `name`: a clone if it can be cloned, or else the only one, once. */
  rx<K extends Keys<D, Channel>>(name: K): Ends<D[K]>[1];
  /** Stores the resource `name`, in place of any earlier value. */
  store<K extends Keys<D, Resource<unknown>>>(name: K, value: Stored<D[K]>): void;
  /** The resource `name`. Throws if it has not been stored, or has been taken. */
  resource<K extends Keys<D, Resource<unknown>>>(name: K): Stored<D[K]>;
  /** Closes the bus's own ends and forgets its resources. What it handed out stays open. */
  close(reason?: unknown): void;
}

/** Makes a bus. Each entry is a `resource`, or a function that builds a channel on first use. */
export function createBus<D extends Record<keyof D, Channel | Resource<unknown>>>(
  definition: D,
): Bus<D> {
  checkType('The definition of a bus', definition, 'object');
  return new NamedEnds(Object.entries(definition)) as Bus<D>;
}

type End = Endpoint & { clone?(): End; standBy?(): void };

const TAKEN = /* @__PURE__ */ Symbol('taken');

class NamedEnds {
  private readonly channels = new Map<string, Channel>();
  private readonly resources = new Map<string, Resource<unknown>>();
  /** The bus's own ends of the channels built so far, less those that were taken. */
  private readonly ends = new Map<string, { sender?: End; receiver?: End }>();
  private readonly values = new Map<string, unknown>();
  private isClosed = false;

  constructor(entries: [string, Channel | Resource<unknown>][]) {
    for (const [name, entry] of entries) {
      if (typeof entry === 'function') this.channels.set(name, entry);
      else if (typeof entry?.take === 'boolean') this.resources.set(name, entry);
      else throw new TypeError(`${quote(name)} must be resource() or a function making a channel`);
    }
  }

  tx(name: string): End {
    return this.end(name, 'sender');
  }

  rx(name: string): End {
    return this.end(name, 'receiver');
  }

  store(name: string, value: unknown): void {
    this.find(this.resources, 'resource', name);
    this.values.set(name, value);
  }

  resource(name: string): unknown {
    const { take } = this.find(this.resources, 'resource', name);
    if (!this.values.has(name)) throw new Error(`The resource ${quote(name)} has not been stored`);
    const value = this.values.get(name);
    if (value === TAKEN) throw new Error(`The resource ${quote(name)} has already been taken`);
    if (take) this.values.set(name, TAKEN);
    return value;
  }

  close(reason?: unknown): void {
    this.isClosed = true;
    for (const { sender, receiver } of this.ends.values()) {
      sender?.close(reason);
      receiver?.close(reason);
    }
    this.ends.clear();
    this.values.clear();
  }

  [Symbol.dispose](): void {
    this.close();
  }

  private find<T>(entries: Map<string, T>, kind: string, name: string): T {
    const entry = entries.get(name);
    if (entry === undefined) throw new TypeError(`The bus has no ${kind} ${quote(name)}`);
    if (this.isClosed) throw new ClosedError(`Cannot use ${quote(name)}: the bus is closed`);
    return entry;
  }

  private end(name: string, side: 'sender' | 'receiver'): End {
    const channel = this.find(this.channels, 'message', name);
    const ends = this.ends.get(name) ?? build(name, channel);
    this.ends.set(name, ends);
    const end = ends[side];
    if (end === undefined) throw new Error(`The ${side} of ${quote(name)} has already been taken`);
    if (end.clone !== undefined) return end.clone();
    ends[side] = undefined;
    return end;
  }
}

function build(name: string, channel: Channel): { sender?: End; receiver?: End } {
  const { 0: sender, 1: receiver }: Record<number, End> = Object(channel());
  checkEnd(`The first end of ${quote(name)}`, sender, 'sender');
  checkEnd(`The second end of ${quote(name)}`, receiver, 'receiver');
  // The bus only clones a broadcast's receiver. Unread, it would hold the sender back.
  receiver.standBy?.();
  return { sender, receiver };
}
