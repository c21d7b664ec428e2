import { checkType, isThenable, quote } from '../check.js';
import { type ErrorOptions, ignore, type Report, reporterOf } from '../report.js';
import { checkSignal, onAbort, type SignalOptions } from '../signal.js';
import { type Subscription, subscription } from '../subscription.js';
import { type Listener, Listeners, type Outcomes } from './listeners.js';
import type { EventMetrics, EventResult, Events, ListenOptions, Priority } from './types.js';

/** Makes an event dispatcher, typed by a map `M` from name to value. */
export function createEvents<M = Record<string, unknown>>(options: ErrorOptions = {}): Events<M> {
  // The map exists only in the types.
  return new Dispatcher(reporterOf(options)) as unknown as Events<M>;
}

const PRIORITIES = ['lowest', 'low', 'normal', 'high', 'highest'];

function rankOf(priority: Priority): number {
  if (Number.isFinite(priority)) return priority as number;
  if (PRIORITIES.includes(priority as string))
    return (PRIORITIES.indexOf(priority as string) - 2) * 100;
  const names = PRIORITIES.join(', ');
  throw new RangeError(`priority must be a number or one of ${names}, not ${quote(priority)}`);
}

interface Middleware {
  readonly call: (name: string, value: unknown) => unknown;
  isActive: boolean;
}

class Dispatcher implements Outcomes {
  /** Without a prototype, so that every name is an ordinary key. It is faster than a Map. */
  private readonly byName: Record<string, Listeners | undefined> = Object.setPrototypeOf({}, null);
  /** Replaced and never changed, so an event can walk it safely. */
  private middleware: Middleware[] | undefined = undefined;
  private dispatched = 0;
  private blocked = 0;
  private errors = 0;

  constructor(private readonly report: Report) {}

  on(name: string, listener: Listener['call'], options: ListenOptions = {}): Subscription {
    checkType('The name of an event', name, 'string');
    checkType('listener', listener, 'function');
    checkType('options', options, 'object');
    checkSignal(options.signal);
    const rank = rankOf(options.priority ?? 'normal');
    const listeners = this.byName[name] ?? new Listeners(name, this);
    let release = ignore;
    const cancel = () => {
      if (!listeners.all.delete(entry)) return;
      entry.isActive = false;
      release();
      listeners.changed();
      if (listeners.all.size === 0) delete this.byName[name];
    };
    const callOnce = (value: unknown) => {
      cancel();
      return listener(value);
    };
    const entry = { call: options.once ? callOnce : listener, rank, isActive: true, cancel };
    this.byName[name] = listeners;
    listeners.all.add(entry);
    listeners.changed();
    release = onAbort(options.signal, cancel);
    return subscription(cancel);
  }

  use(call: Middleware['call'], options: SignalOptions = {}): Subscription {
    checkType('middleware', call, 'function');
    checkType('options', options, 'object');
    checkSignal(options.signal);
    const entry = { call, isActive: true };
    let release = ignore;
    const cancel = () => {
      entry.isActive = false;
      release();
      const rest = this.middleware?.filter((each) => each !== entry);
      this.middleware = rest?.length ? rest : undefined;
    };
    this.middleware = [...(this.middleware ?? []), entry];
    release = onAbort(options.signal, cancel);
    return subscription(cancel);
  }

  emit(name: string, value: unknown): void {
    this.dispatched++;
    if (this.middleware === undefined || this.admits(name, value)) this.byName[name]?.emit(value);
  }

  dispatch(name: string, value: unknown): EventResult {
    const [result, order] = this.begin(name, value);
    for (const { call, isActive } of order) {
      if (!isActive) continue;
      result.listeners++;
      try {
        this.watch(call(value), name);
      } catch (error) {
        this.fail(error, name, result);
      }
    }
    return result;
  }

  async dispatchAsync(name: string, value: unknown): Promise<EventResult> {
    const [result, order] = this.begin(name, value);
    for (const { call, isActive } of order) {
      if (!isActive) continue;
      result.listeners++;
      try {
        await call(value);
      } catch (error) {
        this.fail(error, name, result);
      }
    }
    return result;
  }

  listenerCount(name?: string): number {
    return this.select(name).reduce((count, { all }) => count + all.size, 0);
  }

  metrics(): EventMetrics {
    const { dispatched, blocked, errors } = this;
    return { dispatched, blocked, errors, listeners: this.listenerCount() };
  }

  clear(name?: string): void {
    for (const { all } of this.select(name)) for (const listener of all) listener.cancel();
  }

  /** Puts `error` in `result`, or reports it if there is none. */
  fail(error: unknown, name: string, result?: EventResult): void {
    this.errors++;
    if (result === undefined) this.report(error, name);
    else result.errors.push(error);
  }

  watch(result: unknown, name: string): void {
    if (isThenable(result)) result.then(undefined, (error) => this.fail(error, name));
  }

  private select(name: string | undefined): Listeners[] {
    const found = name === undefined ? Object.values(this.byName) : [this.byName[name]];
    return found.filter((listeners) => listeners !== undefined);
  }

  private begin(name: string, value: unknown): [EventResult, Listener[]] {
    const result: EventResult = { blocked: false, listeners: 0, errors: [] };
    this.dispatched++;
    result.blocked = !this.admits(name, value, result);
    return [result, (!result.blocked && this.byName[name]?.inOrder()) || []];
  }

  private admits(name: string, value: unknown, result?: EventResult): boolean {
    try {
      if (!this.middleware?.some((each) => this.blocks(each, name, value))) return true;
    } catch (error) {
      this.fail(error, name, result);
    }
    this.blocked++;
    return false;
  }

  private blocks({ call, isActive }: Middleware, name: string, value: unknown): boolean {
    const verdict = !isActive || call(name, value);
    if (!isThenable(verdict)) return verdict === false;
    this.watch(verdict, name);
    throw new TypeError('Middleware must decide at once, but it returned a promise');
  }
}
