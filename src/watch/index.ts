import { checked } from '../core/sender.js';
import type { Cloneable, Receiver, Sender } from '../core/types.js';
import { LocalWatch, LocalWatchReceiver, LocalWatchSender } from './local.js';

/** Receives changes of a value. `dropped` counts those that were replaced before it saw them. */
export interface WatchReceiver<T> extends Receiver<T>, Cloneable {
  /** The latest value. Reading it does not mark it as seen. */
  readonly current: T;
}

/**
 * The latest value. A send replaces it and never waits, and a receive waits for a value that this
 * receiver has not seen. The initial value counts as seen: read it from `current`.
 */
export const watch = {
  /** A watch in this thread. */
  channel<T>(initial: T): [Sender<T> & Cloneable, WatchReceiver<T>] {
    const channel = new LocalWatch(checked(initial));
    return [new LocalWatchSender(channel), new LocalWatchReceiver(channel)];
  },
};
