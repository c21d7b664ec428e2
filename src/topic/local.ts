import { withUnsent } from '../core/sender.js';
import { LocalSender } from '../local/channel.js';
import { Mailbox, Mailboxes } from '../local/mailbox.js';
import {
  type Envelope,
  NO_SUBSCRIPTIONS,
  Routes,
  type Subscriptions,
  topicOf,
} from './subscriptions.js';

export class LocalTopics extends Mailboxes<Envelope, LocalSubscriber> {
  readonly routes = new Routes((topic) =>
    [...this.all].filter((each) => each.subscriptions.matches(topic)),
  );
}

export class LocalPublisher extends LocalSender<Envelope, LocalTopics> {
  publish(topic: string, value: unknown): number {
    const message = { topic, value };
    try {
      return this.deliver(message);
    } catch (error) {
      throw withUnsent(error, [message]);
    }
  }

  push(message: Envelope): boolean {
    this.deliver(message);
    return true;
  }

  override get isFull(): boolean {
    return false;
  }

  clone(): this {
    this.assertOpen();
    return new LocalPublisher(this.channel) as this;
  }

  private deliver(message: Envelope): number {
    const { channel } = this;
    this.assertLive();
    const topic = topicOf(message);
    // A getter on the message may have closed this handle.
    this.assertLive();
    return channel.deliver(message, channel.routes.get(topic));
  }
}

export class LocalSubscriber extends Mailbox<Envelope> {
  declare protected readonly channel: LocalTopics;

  constructor(
    channel: LocalTopics,
    public subscriptions = NO_SUBSCRIPTIONS,
  ) {
    super(channel);
    channel.routes.clear();
  }

  subscribe(...topics: string[]): void {
    this.change(this.subscriptions.withTopics(topics));
  }

  subscribePattern(...patterns: string[]): void {
    this.change(this.subscriptions.withPatterns(patterns));
  }

  unsubscribe(...topics: string[]): void {
    if (this.refusal === undefined) this.change(this.subscriptions.without(topics));
  }

  clone(): this {
    this.assertOpen();
    return new LocalSubscriber(this.channel, this.subscriptions) as this;
  }

  protected override discard(isLast: boolean): void {
    this.channel.routes.clear();
    super.discard(isLast);
  }

  private change(subscriptions: Subscriptions): void {
    this.assertOpen();
    this.subscriptions = subscriptions;
    this.channel.routes.clear();
  }
}
