import { Scalar } from '../codec/scalar.js';
import type { Receiver, Sender } from '../core/types.js';
import type { LocalOptions } from '../local/channel.js';
import { QueueReceiver, QueueSender } from '../local/queue.js';
import { boundedQueue } from '../local/rendezvous.js';
import { spillBytes } from '../shared/byte-rings.js';
import { ByteSender } from '../shared/cursor/bytes.js';
import { CursorReceiver } from '../shared/cursor/receiver.js';
import { cursorRingWords } from '../shared/cursor/ring.js';
import { ScalarSender } from '../shared/cursor/scalars.js';
import { createShared, type FlavorOf } from '../shared/flavor.js';
import { type SharedOptions, specOf } from '../shared/spec.js';
import type { SharedConstructor } from '../shared/types.js';
import { DoubleReceiver, DoubleSender } from './shared.js';

function senderFor(scalar: Scalar) {
  if (scalar === Scalar.None) return ByteSender;
  return scalar === Scalar.F64 ? DoubleSender : ScalarSender;
}

export const spscFlavor: FlavorOf = (spec, wire) => ({
  bodyWords: cursorRingWords(spec, wire),
  spillBytes: spillBytes(spec, wire.scalar),
  Sender: senderFor(wire.scalar),
  Receiver: wire.scalar === Scalar.F64 ? DoubleReceiver : CursorReceiver,
});

/** One sender and one receiver. Messages arrive in order. */
export const spsc = {
  /** A channel in this thread that holds `capacity` messages. 0 makes it a rendezvous. */
  bounded<T>(capacity: number, options?: LocalOptions): [Sender<T>, Receiver<T>] {
    const queue = boundedQueue<T>('spsc', capacity, options);
    return [new QueueSender(queue), new QueueReceiver(queue)];
  },

  /** A channel in shared memory that holds `capacity` messages. */
  shared: ((capacity: number, options?: SharedOptions) =>
    createShared(spscFlavor, specOf('spsc', capacity, options), options)) as SharedConstructor,
};
