import type { Cloneable, Receiver, Sender } from '../core/types.js';
import { Queue, QueueReceiver } from '../local/queue.js';
import { LocalOneshotSender } from './local.js';

/** One message. The first send wins and closes the channel. */
export const oneshot = {
  /** A oneshot in this thread. */
  channel<T>(): [Sender<T> & Cloneable, Receiver<T>] {
    const queue = new Queue<T>('oneshot', 1);
    return [new LocalOneshotSender(queue), new QueueReceiver(queue)];
  },
};
