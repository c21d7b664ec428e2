import { Buffer } from 'node:buffer';
import { Readable, Writable } from 'node:stream';
import { isUint8Array } from 'node:util/types';
import { EncodeError } from '../core/errors.js';
import type { Receiver, Sender } from '../core/types.js';
import { Inflow } from '../streams/inflow.js';
import { Outflow, type Outlet } from '../streams/outflow.js';

/**
 * An object-mode Node stream of the messages of `receiver`, at most one ahead of its reader. It ends
 * or fails as iteration does. Destroying it closes the receiver with the error. A `Uint8Array` comes
 * out as a `Buffer`.
 */
export function toReadable<T>(receiver: Receiver<T>): Readable {
  const outflow = new Outflow(receiver);
  let unread: T[] = [];
  const outlet: Outlet<T> = {
    enqueue(value) {
      if (value === null) return this.error(nullRefused());
      unread = [value];
      stream.push(asChunk(value));
      if (stream.readableLength === 0) unread = [];
    },
    close: () => stream.push(null),
    error: (error) => stream.destroy(error as Error),
  };
  const stream: Readable = new Readable({
    objectMode: true,
    // A stream that fails discards its buffer, so messages stay in the channel until they are due.
    highWaterMark: 0,
    read: () => void outflow.pull(outlet),
    destroy(error, done) {
      const stranded = stream.readableLength > 0 ? unread : [];
      outflow.cancel(error ?? undefined, stranded).then(() => done(error), done);
    },
  });
  return stream;
}

/**
 * An object-mode Node stream that sends each chunk, waiting for room. Ending it closes `sender`, and
 * destroying it first closes `sender` with a cause. It fails with `ClosedError` when the channel
 * closes.
 */
export function toWritable<T>(sender: Sender<T>): Writable {
  const inflow = new Inflow(sender, (error) => stream.destroy(error));
  const stream: Writable = new Writable({
    objectMode: true,
    // The channel is the buffer: a pipe then has one chunk at stake, which `unsent` gives back.
    highWaterMark: 1,
    write: (chunk, _encoding, done) => void inflow.send(chunk).then(() => done(), done),
    final(done) {
      inflow.end();
      done();
    },
    destroy(error, done) {
      inflow.abort(error).then((failure) => done((failure as Error | undefined) ?? error));
    },
  });
  return stream;
}

/** Code that reads a Node stream expects bytes in a `Buffer`, as `text += chunk` does. */
function asChunk(value: unknown): unknown {
  if (!isUint8Array(value) || Buffer.isBuffer(value)) return value;
  return Buffer.from(value.buffer, value.byteOffset, value.length);
}

function nullRefused(): EncodeError {
  return Object.assign(new EncodeError('a Node stream cannot carry null'), { unsent: [null] });
}
