import type { ErrorDescription, WaitOptions } from '../../index.js';
import type { NameOf, Payload, ValueOf } from '../handlers.js';
import type { ErrorOptions } from '../report.js';
import type { Task, TaskOptions } from '../task.js';

/** A reply that is still to come. `later`, in a handler's context, makes one. */
export class Later<T> {
  declare private readonly nominal: never;

  constructor(readonly reply: PromiseLike<T>) {}
}

/** The second argument of an actor's handlers, and the argument of its hooks. */
export interface ActorContext {
  /** Aborted once the actor has drained, or when it is cancelled. */
  readonly signal: AbortSignal;
  /** Stops the actor from inside. What is in the mailbox is still handled. */
  stop(): void;
  /** Return this to free the mailbox now, and give the caller the outcome of `reply`. */
  later<T>(reply: PromiseLike<T>): Later<T>;
}

/** Options for `connect`. */
export interface ConnectOptions extends TaskOptions, ErrorOptions {
  /** The name in errors and in the log: `'actor'` by default. */
  name?: string | undefined;
}

/** Options for `serve`. */
export interface ServeOptions extends ConnectOptions {
  /** Runs before the first message. If it fails, so does the actor. */
  started?: ((context: ActorContext) => unknown) | undefined;
  /** Runs after the last message, however the actor ends, provided that it had started. */
  stopped?: ((context: ActorContext) => unknown) | undefined;
}

/** Options for `actor`. */
export interface ActorOptions extends ServeOptions {
  /** How many messages the mailbox holds: 1,024 by default. */
  capacity?: number | undefined;
}

type Unwrapped<R> = R extends Later<infer T> ? Awaited<T> : R;
type ReplyOf<F> = F extends (...args: never) => infer R ? Unwrapped<Awaited<R>> : unknown;
type Args<V> = Payload<V, [options?: WaitOptions]>;

/** An address narrowed to one message, which takes a `V` and replies with an `R`. */
export interface Address<V, R = unknown> {
  /** The actor's `call`, for this message. */
  call: (...args: Args<V>) => Promise<R>;
  /** The actor's `send`, for this message. */
  send: (...args: Args<V>) => Promise<void>;
}

/** A running `serve`. Its own failure goes to `onError` as well as to `done`. */
export interface Server extends Task<void> {
  /** Refuses new messages, handles the rest, aborts `signal`, runs `stopped`, and gives `done`. */
  stop(): Promise<void>;
}

/** An actor with the handlers `H`, in this thread or behind `connect`. */
export interface Actor<H> extends Server {
  /** Never set. The compiler compares actors by it, since it cannot by their generic methods. */
  readonly '~messages'?: {
    [K in NameOf<H, ActorContext>]: (value: ValueOf<H[K]>) => ReplyOf<H[K]>;
  };
  /** Gives the handler's result or error. If `options` end the wait, the handler may still run. */
  call<K extends NameOf<H, ActorContext>>(
    name: K,
    ...args: Args<ValueOf<H[K]>>
  ): Promise<ReplyOf<H[K]>>;
  /** Waits only for room in the mailbox. The handler's error goes to the actor's `onError`. */
  send<K extends NameOf<H, ActorContext>>(name: K, ...args: Args<ValueOf<H[K]>>): Promise<void>;
  /** Like `send`, but returns false at once if the mailbox is full. */
  trySend<K extends NameOf<H, ActorContext>>(name: K, ...value: Payload<ValueOf<H[K]>>): boolean;
  /** An address for the message `name` alone. */
  address<K extends NameOf<H, ActorContext>>(name: K): Address<ValueOf<H[K]>, ReplyOf<H[K]>>;
  /** Starts a task that sends each value of `source` as the message `name`, until either ends. */
  merge<K extends NameOf<H, ActorContext>>(
    name: K,
    source: AsyncIterable<ValueOf<H[K]>>,
    options?: TaskOptions,
  ): Task<void>;
}

/** An actor behind `connect`. */
export interface Connection<H> extends Actor<H> {
  /** Lets the process exit while no call is in flight. The worker needs its own `unref`. */
  unref(): this;
  /** Keeps the process alive until the connection ends, as it does at first. */
  ref(): this;
}

/** What travels from `connect` to `serve`. */
export interface ActorRequest {
  /** Names the call. It is 0 where no reply is wanted, and below 0 in the notice of a drain. */
  readonly id: number;
  readonly name: string;
  readonly value: unknown;
}

/** The message `name` has failed. */
export interface Failure {
  readonly id: number;
  readonly name: string;
  readonly error: ErrorDescription;
}

/** What travels from `serve` to `connect`. */
export type ActorReply = { readonly id: number; readonly value: unknown } | Failure;
