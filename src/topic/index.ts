import { checkOverflow } from '../core/options.js';
import type { Overflow } from '../core/types.js';
import { checkCapacity } from '../local/channel.js';
import { createShared, type FlavorOf } from '../shared/flavor.js';
import type { Shared } from '../shared/ownership/token.js';
import { type SharedOptions, specOf } from '../shared/spec.js';
import { topicWords } from './board.js';
import { MAX_ENVELOPE_BYTES } from './envelope.js';
import { LocalPublisher, LocalSubscriber, LocalTopics } from './local.js';
import { SharedPublisher } from './shared-publisher.js';
import { SharedSubscriber } from './shared-subscriber.js';
import type { TopicReceiver, TopicSender } from './types.js';

type Ends<M> = [TopicSender<M>, TopicReceiver<M>];

export const topicFlavor: FlavorOf = (spec) => ({
  bodyWords: topicWords(spec),
  Sender: SharedPublisher,
  Receiver: SharedSubscriber,
});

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

  /** A topic channel in shared memory. The codec carries the values, and `bytes` is per mailbox. */
  shared<M = Record<string, unknown>>(
    capacity: number,
    options?: Omit<SharedOptions<NoInfer<M[keyof M]>>, 'overflow'> & {
      overflow?: 'drop-newest' | undefined;
    },
  ): [TopicSender<M> & Shared, TopicReceiver<M> & Shared] {
    const spec = specOf('topic', capacity, options);
    // The limit that the user set is on the value. The rings need room for its topic as well.
    const maxMessageBytes = spec.maxMessageBytes + MAX_ENVELOPE_BYTES;
    return createShared(topicFlavor, { ...spec, maxMessageBytes }, options);
  },
};
