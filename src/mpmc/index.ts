import type { Cloneable, Receiver, Sender } from '../core/types.js';
import type { LocalOptions } from '../local/channel.js';
import { CloneableQueueSender, Queue } from '../local/queue.js';
import { boundedQueue } from '../local/rendezvous.js';
import { CloneableQueueReceiver } from './local.js';

type Ends<T> = [Sender<T> & Cloneable, Receiver<T> & Cloneable];

function endsOf<T>(queue: Queue<T>): Ends<T> {
  return [new CloneableQueueSender(queue), new CloneableQueueReceiver(queue)];
}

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
};
