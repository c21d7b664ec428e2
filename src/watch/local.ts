import { LocalSender } from '../local/channel.js';
import { Mailbox, Mailboxes } from '../local/mailbox.js';

/** Mailboxes of one, in which a new value replaces the unread one, and the latest value itself. */
export class LocalWatch<T> extends Mailboxes<T> {
  constructor(public latest: T | undefined) {
    super('watch', 1, 'drop-oldest');
  }
}

export class LocalWatchSender<T> extends LocalSender<T, LocalWatch<T>> {
  push(value: T): boolean {
    const { channel } = this;
    if (channel.isSealed) throw channel.refusal();
    channel.latest = value;
    channel.deliver(value, channel.all);
    return true;
  }

  override get isFull(): boolean {
    return false;
  }

  clone(): this {
    this.assertOpen();
    return new LocalWatchSender(this.channel) as this;
  }
}

export class LocalWatchReceiver<T> extends Mailbox<T> {
  declare protected readonly channel: LocalWatch<T>;

  get current(): T {
    this.assertOpen();
    return this.channel.latest as T;
  }

  clone(): this {
    this.assertOpen();
    return new LocalWatchReceiver(this.channel, this) as this;
  }

  protected override discard(isLast: boolean): void {
    super.discard(isLast);
    if (isLast) this.channel.latest = undefined;
  }
}
