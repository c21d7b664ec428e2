import {
  type Broadcast,
  type Cloneable,
  mpsc,
  type Receiver,
  type Sender,
  spmc,
} from '../index.js';
import { carry } from './carry.js';
import { detached } from './context.js';
import { ignore } from './report.js';

/**
 * A channel in this thread with many senders, in which every receiver gets every message, all in the
 * same order. The senders wait once the slowest receiver is about twice `capacity` behind.
 */
export function broadcast<T>(capacity: number): [Sender<T> & Cloneable, Receiver<T> & Broadcast] {
  const [fanOut, rx] = spmc.bounded<T>(capacity);
  const [tx, fanIn] = mpsc.bounded<T>(capacity);
  // As on any channel, closing the last receiver gives up what is unread.
  detached(() => carry(fanIn, fanOut, undefined, { logger: ignore, onError: ignore }));
  return [tx, rx];
}
