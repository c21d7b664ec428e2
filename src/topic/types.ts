import type { Cloneable, Receiver, Sender } from '../core/types.js';

/** What a topic channel carries: for each key of the map `M`, that topic with its value. */
export type TopicMessage<M> = {
  [K in keyof M & string]: { topic: K; value: M[K] };
}[keyof M & string];

/** Sends to the subscribers of a topic, and never waits. */
export interface TopicSender<M> extends Sender<TopicMessage<M>>, Cloneable {
  /** Sends `value` to each subscriber of `topic` that has room, and returns how many took it. */
  publish<K extends keyof M & string>(topic: K, value: M[K]): number;
}

/** Receives the topics it subscribes to. A clone has the same subscriptions and an empty mailbox. */
export interface TopicReceiver<M> extends Receiver<TopicMessage<M>>, Cloneable {
  /** Subscribes to these exact topics. */
  subscribe(...topics: (keyof M & string)[]): void;
  /** Subscribes to patterns, in which `*` is one dot-separated part and a final `>` is the rest. */
  subscribePattern(...patterns: string[]): void;
  /** Ends these topics or patterns, or all if none is named. Messages in the mailbox stay. */
  unsubscribe(...topics: string[]): void;
}
