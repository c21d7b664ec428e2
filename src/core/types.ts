/// <reference lib="esnext.disposable" preserve="true" />

/** What `tryRecv` and `trySelect` return when nothing is ready. It cannot be sent. */
export const EMPTY: unique symbol = Symbol.for('ringway.EMPTY');

/** Limits on an async call. A call that they end has no effect on the channel. */
export interface WaitOptions {
  /** Ends the call with an `AbortError`, even one that need not wait. */
  signal?: AbortSignal | undefined;
  /** Ends the wait with a `TimeoutError` after this many milliseconds. */
  timeout?: number | undefined;
}

/** The limit on a blocking call. */
export type BlockOptions = Pick<WaitOptions, 'timeout'>;

/** What a send does when the channel is full: wait for room, or lose a value and count it. */
export type Overflow = 'wait' | 'drop-newest' | 'drop-oldest';

/** What senders and receivers have in common. */
export interface Endpoint extends Disposable {
  /** How many messages are waiting to be received. */
  readonly length: number;
  /** How many messages fit: `Infinity` when unbounded, 0 for a rendezvous. */
  readonly capacity: number;
  /** Whether `length` is 0. */
  readonly isEmpty: boolean;
  /** Whether `length` has reached `capacity`, or a shared channel's byte budget is spent. */
  readonly isFull: boolean;
  /** For a sender, no send can succeed. For a receiver, nothing more can be received. */
  readonly isClosed: boolean;
  /**
   * Releases this handle and rejects its pending calls. Its clones stay open. The other side sees
   * the first `reason` as the `cause` of its `ClosedError`. Closing twice does nothing.
   */
  close(reason?: unknown): void;
  /** Resolves once `isClosed`. */
  closed(): Promise<void>;
}

/**
 * The sending end of a channel. A send that fails is never delivered, and its error has the values
 * in `unsent`. Every form throws `ClosedError` once the channel is closed.
 */
export interface Sender<in T> extends Endpoint {
  /** Sends `value`, waiting for room. If it times out or is aborted, the value was not sent. */
  send(value: T, options?: WaitOptions): Promise<void>;
  // A property, because TypeScript checks the parameters of methods loosely.
  /** Sends `value` if there is room now. Returns false if there is none. */
  trySend: (value: T) => boolean;
  /** Sends `value`, blocking the thread until there is room. */
  sendSync(value: T, options?: BlockOptions): void;
  /**
   * Sends `values` in order, waiting for room as needed, so they may exceed the capacity. If it
   * fails midway, those before `unsent` were sent. Leave `values` unchanged until it settles.
   */
  sendMany(values: ArrayLike<T>, options?: WaitOptions): Promise<void>;
  /** Sends as many of `values` as fit now, and returns how many. */
  trySendMany(values: ArrayLike<T>): number;
  /** Like `sendMany`, but blocks the thread. */
  sendManySync(values: ArrayLike<T>, options?: BlockOptions): void;
  /**
   * Waits until a send could go ahead: after a `trySend` that returned false, one of that size. It
   * reserves nothing, so another sender may take the room first.
   */
  ready(options?: WaitOptions): Promise<void>;
}

/**
 * The receiving end of a channel. A receive that times out or is aborted takes nothing. Every form
 * throws `ClosedError` once the channel is closed and drained.
 */
export interface Receiver<out T> extends Endpoint, AsyncIterable<T> {
  /** How many messages this receiver has missed through the overflow policy. */
  readonly dropped: number;
  /** Waits for the next message. Like any promise, the result adopts a message that is a thenable. */
  recv(options?: WaitOptions): Promise<T>;
  /** Takes the next message, or returns `EMPTY` if there is none now. */
  tryRecv(): T | typeof EMPTY;
  /** Blocks the thread until the next message. */
  recvSync(options?: BlockOptions): T;
  /** Waits for one message, then takes up to `max`. A `max` of 0 gives none, at once. */
  recvMany(max: number, options?: WaitOptions): Promise<T[]>;
  /** Takes up to `max` of the messages that are there now. */
  tryRecvMany(max: number): T[];
  /** Like `recvMany`, but blocks the thread. */
  recvManySync(max: number, options?: BlockOptions): T[];
  /**
   * Iterates until the channel closes, and throws the `ClosedError` if it has a cause. Leaving
   * early, by `break`, a throw or `signal`, closes this receiver unless `preventClose` is set.
   */
  values(options?: {
    signal?: AbortSignal | undefined;
    preventClose?: boolean | undefined;
  }): AsyncIterableIterator<T>;
  /** Like `values`, but blocks the thread. */
  valuesSync(options?: { preventClose?: boolean | undefined }): IterableIterator<T>;
  /** Waits until there is a message. It takes nothing, so another receiver may get it first. */
  ready(options?: WaitOptions): Promise<void>;
  /** Refuses all further sends on the channel. What was accepted can still be received. */
  seal(): void;
}

/** A handle on a side of the channel that may have many. */
export interface Cloneable {
  /** Makes another handle on the same side. The side stays open until each one is closed. */
  clone(): this;
}

/** Whether `value` is `EMPTY`. */
export function isEmpty(value: unknown): value is typeof EMPTY {
  // The `typeof` lets V8 drop the comparison, and with it the boxing of a double.
  return typeof value === 'symbol' && value === EMPTY;
}
