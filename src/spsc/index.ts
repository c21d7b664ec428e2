import type { Receiver, Sender } from '../core/types.js';
import type { LocalOptions } from '../local/channel.js';
import { QueueReceiver, QueueSender } from '../local/queue.js';
import { boundedQueue } from '../local/rendezvous.js';

/** One sender and one receiver. Messages arrive in order. */
export const spsc = {
  /** A channel in this thread that holds `capacity` messages. 0 makes it a rendezvous. */
  bounded<T>(capacity: number, options?: LocalOptions): [Sender<T>, Receiver<T>] {
    const queue = boundedQueue<T>('spsc', capacity, options);
    return [new QueueSender(queue), new QueueReceiver(queue)];
  },
};
