import { checkType, isThenable, quote } from '../check.js';
import { ignore, type Report, reporterOf } from '../report.js';
import { checkSignal, onAbort, type SignalOptions } from '../signal.js';
import { type Subscription, subscription } from '../subscription.js';
import { byTurn, type Listener, Listeners, type Outcomes } from './listeners.js';
import type {
  EventMetrics,
  EventResult,
  Events,
  EventsOptions,
  ListenOptions,
  NamedEventMetrics,
  Priority,
} from './types.js';

/** Makes an event dispatcher, typed by a map `M` from name to value. */
export function createEvents<M = Record<string, unknown>>(options: EventsOptions = {}): Events<M> {
  // The map exists only in the types.
  return new Dispatcher(reporterOf(options), options.countByName === true) as unknown as Events<M>;
}

const PRIORITIES = ['lowest', 'low', 'normal', 'high', 'highest', 'critical'];

function rankOf(priority: Priority): number {
  if (typeof priority === 'number' && !Number.isNaN(priority)) return priority;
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
  private readonly forAny = new Listeners('', this);
  private readonly counts: Map<string, Omit<NamedEventMetrics, 'listeners'>> | undefined;
  /** Whether an emit need only call its name's listeners. V8 folds it away if it is set just once. */
  private isPlain: boolean;
  private added = 0;
  private dispatched = 0;
  private blocked = 0;
  private errors = 0;

  constructor(
    private readonly report: Report,
    countByName: boolean,
  ) {
    this.counts = countByName ? new Map() : undefined;
    this.isPlain = !countByName;
  }

  on(name: string, listener: Listener['call'], options: ListenOptions = {}): Subscription {
    checkType('The name of an event', name, 'string');
    checkType('listener', listener, 'function');
    const listeners = this.byName[name] ?? new Listeners(name, this);
    return this.listen(listeners, listener, options, () => {
      if (listeners.all.size > 0) this.byName[name] = listeners;
      else delete this.byName[name];
    });
  }

  onAny(listener: Middleware['call'], options: ListenOptions = {}): Subscription {
    checkType('listener', listener, 'function');
    const call: Listener['call'] = (value, name) => listener(name as string, value);
    return this.listen(this.forAny, call, options, () => this.review());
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
      this.review();
    };
    this.middleware = [...(this.middleware ?? []), entry];
    this.review();
    release = onAbort(options.signal, cancel);
    return subscription(cancel);
  }

  emit(name: string, value: unknown): void {
    this.dispatched++;
    if (this.isPlain === true) this.byName[name]?.emit(value);
    else this.emitWatched(name, value);
  }

  dispatch(name: string, value: unknown): EventResult {
    const [result, order] = this.begin(name, value);
    this.callEach(order, name, value, result);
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

  metricsByName(): Map<string, NamedEventMetrics> {
    if (this.counts === undefined) {
      throw new TypeError('metricsByName needs createEvents({ countByName: true })');
    }
    const complete = ([name, counts]: [string, object]) =>
      [name, { ...counts, listeners: this.listenerCount(name) }] as [string, NamedEventMetrics];
    return new Map([...this.counts].map(complete));
  }

  clear(name?: string): void {
    for (const { all } of this.select(name)) for (const listener of all) listener.cancel();
  }

  /** Puts `error` in `result`, or reports it if there is none. */
  fail(error: unknown, name: string, result?: EventResult): void {
    this.errors++;
    const counts = this.counts?.get(name);
    if (counts !== undefined) counts.errors++;
    if (result === undefined) this.report(error, name);
    else result.errors.push(error);
  }

  watch(result: unknown, name: string): void {
    if (isThenable(result)) result.then(undefined, (error) => this.fail(error, name));
  }

  private listen(
    listeners: Listeners,
    listener: Listener['call'],
    options: ListenOptions,
    onChange: () => void,
  ): Subscription {
    checkType('options', options, 'object');
    checkSignal(options.signal);
    const rank = rankOf(options.priority ?? 'normal');
    let release = ignore;
    const cancel = () => {
      if (!listeners.all.delete(entry)) return;
      entry.isActive = false;
      release();
      listeners.changed();
      onChange();
    };
    const callOnce: Listener['call'] = (...event) => {
      cancel();
      return listener(...event);
    };
    const call = options.once ? callOnce : listener;
    const entry = { call, rank, serial: this.added++, isActive: true, cancel };
    listeners.all.add(entry);
    listeners.changed();
    onChange();
    release = onAbort(options.signal, cancel);
    return subscription(cancel);
  }

  // Apart from `emit`, to keep that small enough to inline.
  private emitWatched(name: string, value: unknown): void {
    if (!this.admits(name, value)) return;
    if (this.forAny.all.size === 0) this.byName[name]?.emit(value);
    else this.callEach(this.orderOf(name), name, value);
  }

  private review(): void {
    this.isPlain = !this.middleware && !this.counts && this.forAny.all.size === 0;
  }

  /** The listeners that get `name`, in calling order. */
  private orderOf(name: string): Listener[] {
    const own = this.byName[name]?.inOrder() ?? [];
    if (this.forAny.all.size === 0) return own;
    const bound = this.forAny.inOrder().map((each) => ({
      ...each,
      call: (value: unknown) => each.call(value, name),
      get isActive() {
        return each.isActive;
      },
    }));
    return [...own, ...bound].sort(byTurn);
  }

  private callEach(order: Listener[], name: string, value: unknown, result?: EventResult): void {
    for (const { call, isActive } of order) {
      if (!isActive) continue;
      if (result !== undefined) result.listeners++;
      try {
        this.watch(call(value), name);
      } catch (error) {
        this.fail(error, name, result);
      }
    }
  }

  private select(name: string | undefined): Listeners[] {
    const found =
      name === undefined ? [...Object.values(this.byName), this.forAny] : [this.byName[name]];
    return found.filter((listeners) => listeners !== undefined);
  }

  private begin(name: string, value: unknown): [EventResult, Listener[]] {
    const result: EventResult = { blocked: false, listeners: 0, errors: [] };
    this.dispatched++;
    result.blocked = !this.admits(name, value, result);
    return [result, result.blocked ? [] : this.orderOf(name)];
  }

  private admits(name: string, value: unknown, result?: EventResult): boolean {
    const counts = this.count(name);
    try {
      if (!this.middleware?.some((each) => this.blocks(each, name, value))) return true;
    } catch (error) {
      this.fail(error, name, result);
    }
    this.blocked++;
    if (counts !== undefined) counts.blocked++;
    return false;
  }

  private count(name: string): { blocked: number } | undefined {
    if (this.counts === undefined) return undefined;
    const counts = this.counts.get(name) ?? {
      dispatched: 0,
      blocked: 0,
      errors: 0,
      lastDispatchedAt: 0,
    };
    if (counts.dispatched++ === 0) this.counts.set(name, counts);
    counts.lastDispatchedAt = Date.now();
    return counts;
  }

  private blocks({ call, isActive }: Middleware, name: string, value: unknown): boolean {
    const verdict = !isActive || call(name, value);
    if (!isThenable(verdict)) return verdict === false;
    this.watch(verdict, name);
    throw new TypeError('Middleware must decide at once, but it returned a promise');
  }
}
