import { checkOverflow } from '../core/options.js';
import type { Overflow } from '../core/types.js';
import { checkCapacity } from '../local/channel.js';
import { LocalPublisher, LocalSubscriber, LocalTopics } from './local.js';
import type { TopicReceiver, TopicSender } from './types.js';

type Ends<M> = [TopicSender<M>, TopicReceiver<M>];

/**
 * Publish and subscribe, typed by a map `M` from topic to value. Each receiver has a mailbox of
 * `capacity`. The sender never waits: a full mailbox misses a message and counts it in `dropped`.
 */
export const topic = {
  /** A topic channel in this thread. `overflow` is `'drop-newest'` by default. */
  bounded<M = Record<string, unknown>>(
    capacity: number,
    options?: { overflow?: Exclude<Overflow, 'wait'> | undefined },
  ): Ends<M> {
    const overflow = checkOverflow(options, ['drop-newest', 'drop-oldest']);
    const channel = new LocalTopics('topic', checkCapacity(capacity, 1), overflow);
    // The map exists only in the types.
    return [new LocalPublisher(channel), new LocalSubscriber(channel)] as unknown as Ends<M>;
  },
};
