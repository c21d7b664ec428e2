import type { Codec, CodecDescription, Receiver, Sender, WaitOptions } from '../../index.js';
import type { ActorReply, Server } from '../actor/types.js';
import type { NameOf, Payload } from '../handlers.js';
import type { ErrorOptions } from '../report.js';
import type { SignalOptions } from '../signal.js';
import type { TaskOptions } from '../task.js';

/** The second argument of a routed handler. `Out` maps each message that it sends to its value. */
export interface RouterContext<Out = Record<never, never>> {
  /** Aborted once the router has drained, or when it is cancelled or fails. */
  readonly signal: AbortSignal;
  /**
   * Sends a message wherever the table says, and throws if it says nothing. The handler's next
   * message waits for this, awaited or not. A failure to deliver goes to `onError`.
   */
  send<K extends keyof Out & string>(name: K, ...value: Payload<Out[K]>): Promise<void>;
}

/** A message on its way through a router, as `tap` gets it and `replay` takes it. */
export interface RoutedMessage {
  /** The handler that sent it, or `'input'`. */
  readonly source: string;
  readonly name: string;
  readonly value: unknown;
}

/** What the methods of `Handler` send, as a union of `[name, value]`. */
type Sent<Handler> = {
  [M in NameOf<Handler>]: Handler[M] extends (...args: infer P) => unknown
    ? P[1] extends RouterContext<infer Out>
      ? { [K in keyof Out & string]: [K, Out[K]] }[keyof Out & string]
      : never
    : never;
}[NameOf<Handler>] &
  [string, unknown];

/** What the method `F` accepts. One with no parameter ignores the value. */
type Accepted<F> = F extends (value: infer V, context: never) => unknown ? V : never;

/** The handlers in `H` that can take the message `K` with a value `V`. */
type Takers<H, K, V> = {
  [T in keyof H & string]: K extends NameOf<H[T]>
    ? [V] extends [Accepted<H[T][K]>]
      ? T
      : never
    : never;
}[keyof H & string];

type RoutesOf<H, Messages extends [string, unknown]> = {
  [K in Messages[0]]: readonly Takers<H, K, Extract<Messages, [K, unknown]>[1]>[];
};

/** The routes of each handler that sends: for every message, the handlers that get it. */
export type Routes<H> = {
  [S in keyof H as [Sent<H[S]>] extends [never] ? never : S]: RoutesOf<H, Sent<H[S]>>;
};

/** The routes `I` of the source `input`. */
export type InputRoutes<H, I> = { [K in keyof I]: readonly Takers<H, K, never>[] };

/** The value that all the handlers of the input `K` accept. */
export type InputOf<H, I, K extends keyof I> = I[K] extends readonly (infer T extends keyof H)[]
  ? { [Each in T]: (value: Accepted<H[Each][K & keyof H[Each]]>) => void }[T] extends (
      value: infer V,
    ) => void
    ? V
    : never
  : never;

/** Options for `createRouter`, with handlers named `Name`, and workers that start from a `File`. */
export interface RouterOptions<Name extends string = string, File = string | URL>
  extends TaskOptions,
    ErrorOptions {
  /** The name in errors and in the log: `'router'` by default. */
  name?: string | undefined;
  /** By name, each worker's handlers, and its `file` for `spawn`. The others run in this thread. */
  workers?: Record<string, { file: NoInfer<File>; handlers: readonly Name[] }> | undefined;
  /** Starts a worker, moves the shared handles in `data` to it and returns it, as in `ringway/node`. */
  spawn?(file: File, data: RouterData): unknown;
  /** How many messages each handler's inbox holds: 1,024 by default. `Infinity` needs one thread. */
  capacity?: number | undefined;
  /** The largest message that crosses threads, as on a shared channel. */
  maxMessageBytes?: number | undefined;
  /** Copies the values that cross threads or are tapped: one codec for all, or some by name. */
  codec?: Codec<unknown> | Record<string, Codec<unknown>> | undefined;
  /** Gets each routed message once, and is closed at the end. If it closes first, the router fails. */
  tap?: Sender<RoutedMessage> | undefined;
}

/** A running router, typed by a map `M` from each input to its value. */
export interface Router<M> extends Server {
  /** Never set. The compiler compares routers by it, since it cannot by their generic methods. */
  readonly '~messages'?: { [K in keyof M & string]: (value: M[K]) => void };
  /** Routes a message from the source `input`, waiting for room in the inbox of each handler. */
  send<K extends keyof M & string>(
    name: K,
    ...args: Payload<M[K], [options?: WaitOptions]>
  ): Promise<void>;
  /** Sends the inputs among `recorded`, until it closes. The handlers make the rest again. */
  replay(recorded: Receiver<RoutedMessage>, options?: SignalOptions): Promise<void>;
  /** Refuses new inputs, waits until no message is left anywhere, and gives `done`. */
  stop(): Promise<void>;
}

/** One row of the table. */
export interface Route {
  readonly source: string;
  readonly name: string;
  readonly targets: readonly string[];
  readonly codec: CodecDescription | undefined;
}

/** What a router gives each of its workers, to pass to `serveRouter`. Its fields may change. */
export interface RouterData {
  readonly routes: readonly Route[];
  /** The handlers that run here. */
  readonly inboxes: [string, Receiver<RoutedMessage>][];
  /** The handlers that they send to. */
  readonly outlets: [string, Sender<RoutedMessage>][];
  readonly tap: Sender<RoutedMessage> | undefined;
  /** Carries a worker's errors. A report with no error says that a send has had to wait. */
  readonly reports: Sender<ActorReply>;
  readonly requests: Receiver<unknown>;
  readonly replies: Sender<unknown>;
}
