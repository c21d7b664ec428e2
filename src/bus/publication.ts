import type { TopicReceiver, WaitOptions } from '../index.js';
import { quote } from './check.js';

/** Waits for the next value published on `topic`, from this call on. It leaves `rx` as it is. */
export async function nextPublication<M, K extends keyof M & string>(
  rx: TopicReceiver<M>,
  topic: K,
  options?: WaitOptions,
): Promise<M[K]> {
  if (typeof rx?.subscribe !== 'function') {
    throw new TypeError(`rx must be the receiver of a topic channel, not ${quote(rx)}`);
  }
  const own = rx.clone();
  try {
    own.unsubscribe();
    // Another thread may have published to the subscriptions that the clone started with.
    own.tryRecvMany(Infinity);
    own.subscribe(topic);
    return (await own.recv(options)).value as M[K];
  } finally {
    own.close();
  }
}
