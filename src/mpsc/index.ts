import type { Cloneable, Receiver, Sender } from '../core/types.js';
import type { LocalOptions } from '../local/channel.js';
import { CloneableQueueSender, Queue, QueueReceiver } from '../local/queue.js';
import { boundedQueue } from '../local/rendezvous.js';
import { spillBytes } from '../shared/byte-rings.js';
import { createShared, type FlavorOf } from '../shared/flavor.js';
import { type SharedOptions, specOf } from '../shared/spec.js';
import { StampReceiver, StampSender, stampRingWords } from '../shared/stamp/handles.js';
import type { SharedConstructor } from '../shared/types.js';

type Ends<T> = [Sender<T> & Cloneable, Receiver<T>];

function endsOf<T>(queue: Queue<T>): Ends<T> {
  return [new CloneableQueueSender(queue), new QueueReceiver(queue)];
}

export const mpscFlavor: FlavorOf = (spec, wire) => ({
  bodyWords: stampRingWords(spec, wire),
  spillBytes: spillBytes(spec, wire.scalar),
  Sender: StampSender,
  Receiver: StampReceiver,
});

/** Many senders and one receiver. Each sender's messages arrive in order. */
export const mpsc = {
  /** A channel in this thread that holds `capacity` messages. 0 makes it a rendezvous. */
  bounded<T>(capacity: number, options?: LocalOptions): Ends<T> {
    return endsOf(boundedQueue<T>('mpsc', capacity, options));
  },

  /** A channel in this thread that grows as needed, so that a send never waits. */
  unbounded<T>(): Ends<T> {
    return endsOf(new Queue<T>('mpsc', Infinity));
  },

  /** A channel in shared memory that holds `capacity` messages. */
  shared: ((capacity: number, options?: SharedOptions) =>
    createShared(
      mpscFlavor,
      specOf('mpsc', capacity, options),
      options,
    )) as SharedConstructor<Cloneable>,
};
