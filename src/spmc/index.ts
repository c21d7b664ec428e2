import { checkOverflow } from '../core/options.js';
import type { Cloneable, Receiver, Sender } from '../core/types.js';
import { checkCapacity, type LocalOptions } from '../local/channel.js';
import { Mailboxes } from '../local/mailbox.js';
import { LocalBroadcastReceiver, LocalBroadcastSender } from './local.js';

/**
 * A broadcast: one sender, and every receiver gets every message. The channel is full when the
 * slowest receiver has `capacity` unread. A clone starts at its parent's position.
 */
export const spmc = {
  /** A broadcast in this thread. */
  bounded<T>(capacity: number, options?: LocalOptions): [Sender<T>, Receiver<T> & Cloneable] {
    const overflow = checkOverflow(options, ['wait', 'drop-newest', 'drop-oldest']);
    const channel = new Mailboxes<T>('spmc', checkCapacity(capacity, 1), overflow);
    return [new LocalBroadcastSender(channel), new LocalBroadcastReceiver(channel)];
  },
};
