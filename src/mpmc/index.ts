import type { Cloneable, Receiver, Sender } from '../core/types.js';
import type { LocalOptions } from '../local/channel.js';
import { CloneableQueueSender, Queue } from '../local/queue.js';
import { boundedQueue } from '../local/rendezvous.js';
import { spillBytes } from '../shared/byte-rings.js';
import { createShared, type FlavorOf } from '../shared/flavor.js';
import { type SharedOptions, specOf } from '../shared/spec.js';
import { StampSender, stampRingWords } from '../shared/stamp/handles.js';
import type { SharedConstructor } from '../shared/types.js';
import { CloneableQueueReceiver } from './local.js';
import { rendezvousWords } from './party.js';
import { RendezvousReceiver, RendezvousSender } from './rendezvous.js';
import { CompetingReceiver } from './shared.js';

type Ends<T> = [Sender<T> & Cloneable, Receiver<T> & Cloneable];

function endsOf<T>(queue: Queue<T>): Ends<T> {
  return [new CloneableQueueSender(queue), new CloneableQueueReceiver(queue)];
}

export const mpmcFlavor: FlavorOf = (spec, wire) =>
  spec.capacity === 0
    ? {
        bodyWords: rendezvousWords(spec, wire),
        Sender: RendezvousSender,
        Receiver: RendezvousReceiver,
      }
    : {
        bodyWords: stampRingWords(spec, wire),
        spillBytes: spillBytes(spec, wire.scalar),
        Sender: StampSender,
        Receiver: CompetingReceiver,
      };

/** Many senders and many receivers. Each message goes to exactly one receiver. */
export const mpmc = {
  /** A channel in this thread that holds `capacity` messages. 0 makes it a rendezvous. */
  bounded<T>(capacity: number, options?: LocalOptions): Ends<T> {
    return endsOf(boundedQueue<T>('mpmc', capacity, options));
  },

  /** A channel in this thread that grows as needed, so that a send never waits. */
  unbounded<T>(): Ends<T> {
    return endsOf(new Queue<T>('mpmc', Infinity));
  },

  /** A channel in shared memory that holds `capacity` messages. 0 makes it a rendezvous. */
  shared: ((capacity: number, options?: SharedOptions) =>
    createShared(mpmcFlavor, specOf('mpmc', capacity, options), options)) as SharedConstructor<
    Cloneable,
    Cloneable
  >,
};
