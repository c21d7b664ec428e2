import type { NumericCodec } from '../codec/types.js';
import type { BlockOptions, Receiver, Sender, WaitOptions } from '../core/types.js';
import type { Shared } from './ownership/token.js';
import type { SharedOptions } from './spec.js';

/** A receiver with a numeric codec. It can fill a typed array of kind `A`, from its start. */
export interface NumericReceiver<T, A> extends Receiver<T> {
  /** Waits for one value, takes as many as `target` holds, and returns how many. */
  recvInto(target: A, options?: WaitOptions): Promise<number>;
  /** Takes the values that are there now, as many as `target` holds, and returns how many. */
  tryRecvInto(target: A): number;
  /** Like `recvInto`, but blocks the thread. */
  recvIntoSync(target: A, options?: BlockOptions): number;
}

/** The typed arrays that can hold `T`, for when the caller names `T` and leaves no room to infer. */
export type ArrayOf<T> = [T] extends [bigint]
  ? BigInt64Array | BigUint64Array
  :
      | Float64Array
      | Float32Array
      | Int32Array
      | Uint32Array
      | Int16Array
      | Uint16Array
      | Int8Array
      | Uint8Array;

/** The `shared` constructor of a queue whose senders are also `S`, and whose receivers are also `R`. */
export interface SharedConstructor<S = unknown, R = unknown> {
  /** A channel in shared memory that holds `capacity` numbers in fixed slots. */
  <T, A = ArrayOf<T>>(
    capacity: number,
    options: SharedOptions<T> & { codec: NumericCodec<T, A> },
  ): [Sender<T> & Shared & S, NumericReceiver<T, A> & Shared & R];
  /** A channel in shared memory that holds `capacity` messages. Values are copied by the codec. */
  <T>(
    capacity: number,
    options?: SharedOptions<T>,
  ): [Sender<T> & Shared & S, Receiver<T> & Shared & R];
}

/** Options for a shared channel that has no queue. */
export type CellOptions<T> = Omit<SharedOptions<T>, 'bytes' | 'overflow'>;
