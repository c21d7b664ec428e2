import type { Receiver, Sender } from '../core/types.js';
import { Inflow } from './inflow.js';
import { Outflow } from './outflow.js';

/**
 * A web stream of the messages of `receiver`, which it takes only as they are read. It ends or fails
 * as iteration does. Cancelling it closes the receiver with the reason.
 */
export function toReadableStream<T>(receiver: Receiver<T>): ReadableStream<T> {
  const outflow = new Outflow(receiver);
  return new ReadableStream<T>(
    { pull: (controller) => outflow.pull(controller), cancel: (reason) => outflow.cancel(reason) },
    { highWaterMark: 0 },
  );
}

/**
 * A web stream that sends each chunk, waiting for room. Closing it closes `sender`, and aborting it
 * closes `sender` with the reason. It fails with `ClosedError` when the channel closes.
 */
export function toWritableStream<T>(sender: Sender<T>): WritableStream<T> {
  let controller: WritableStreamDefaultController & { signal?: AbortSignal };
  const inflow = new Inflow(sender, (error) => controller.error(error));
  return new WritableStream<T>({
    start(given) {
      controller = given;
      // A stream calls `abort` only after the write under way, which may be waiting for room.
      const { signal } = controller;
      signal?.addEventListener('abort', () => inflow.abort(signal.reason));
    },
    write: (chunk) => inflow.send(chunk),
    close: () => inflow.end(),
    abort: (reason) => void inflow.abort(reason),
  });
}
