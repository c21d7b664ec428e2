import type { Payload } from '../handlers.js';
import type { ErrorOptions } from '../report.js';
import type { SignalOptions } from '../signal.js';
import type { Subscription } from '../subscription.js';

/** When a listener runs: higher ones first. The names stand for 300, 200, 100, 0, -100 and -200. */
export type Priority = 'critical' | 'highest' | 'high' | 'normal' | 'low' | 'lowest' | number;

/** Options for `createEvents`. */
export interface EventsOptions extends ErrorOptions {
  /** Keep the figures of `metricsByName`. Each event then reads the clock. */
  countByName?: boolean | undefined;
}

/** Options for `on` and `onAny`. */
export interface ListenOptions extends SignalOptions {
  /** `'normal'` by default. Listeners of one priority run in the order in which they were added. */
  priority?: Priority | undefined;
  /** Remove the listener just before its first call. */
  once?: boolean | undefined;
}

/** What became of one event. */
export interface EventResult {
  /** Whether middleware kept it from the listeners. */
  blocked: boolean;
  /** How many listeners were called. */
  listeners: number;
  /** What they, or the middleware, threw. */
  errors: unknown[];
}

/** Totals since the dispatcher was made. */
export interface EventMetrics {
  /** Events, by any of the three methods, blocked or not. */
  dispatched: number;
  blocked: number;
  /** Failures of listeners and middleware. */
  errors: number;
  /** The listeners there are now. */
  listeners: number;
}

/** The totals of one name. */
export interface NamedEventMetrics extends EventMetrics {
  /** When it was last dispatched, as from `Date.now()`. */
  lastDispatchedAt: number;
}

// biome-ignore lint/suspicious/noConfusingVoidType: middleware that only watches returns nothing
type Verdict = boolean | void;
type Name<M> = keyof M & string;
type Event<M> = { [K in Name<M>]: [name: K, value: M[K]] }[Name<M>];

/**
 * Calls listeners directly, typed by a map `M` from name to value. A listener that is added during
 * an event does not get it, nor does one that is removed before its turn.
 */
export interface Events<M> {
  /** Adds a listener. */
  on<K extends Name<M>>(
    name: K,
    listener: (value: M[K]) => unknown,
    options?: ListenOptions,
  ): Subscription;
  /** Adds a listener for every event. It takes its turn among the others by its priority. */
  onAny(listener: (...event: Event<M>) => unknown, options?: ListenOptions): Subscription;
  onAny(listener: (name: Name<M>) => unknown, options?: ListenOptions): Subscription;
  /** Adds middleware, which sees each event first and blocks it by returning false or throwing. */
  use(middleware: (...event: Event<M>) => Verdict, options?: SignalOptions): Subscription;
  use(middleware: (name: Name<M>) => Verdict, options?: SignalOptions): Subscription;
  /** Calls the listeners. Their errors go to `onError`. */
  emit<K extends Name<M>>(name: K, ...value: Payload<M[K]>): void;
  /** Calls the listeners and returns what they threw. Later rejections go to `onError`. */
  dispatch<K extends Name<M>>(name: K, ...value: Payload<M[K]>): EventResult;
  /** Like `dispatch`, but waits for each listener before it calls the next. */
  dispatchAsync<K extends Name<M>>(name: K, ...value: Payload<M[K]>): Promise<EventResult>;
  /** How many listeners `name` has, or all there are, those of `onAny` included. */
  listenerCount(name?: Name<M>): number;
  /** Counts of what has happened so far. */
  metrics(): EventMetrics;
  /** The same for each name that has been dispatched. It needs the option `countByName`. */
  metricsByName(): Map<Name<M>, NamedEventMetrics>;
  /** Removes the listeners of `name`, or all there are. Middleware stays. */
  clear(name?: Name<M>): void;
}
