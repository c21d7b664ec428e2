import { holdingWakes } from '../core/line.js';
import { LocalSender } from '../local/channel.js';
import { Mailbox, type Mailboxes } from '../local/mailbox.js';

export class LocalBroadcastSender<T> extends LocalSender<T, Mailboxes<T>> {
  push(value: T): boolean {
    const { channel } = this;
    if (channel.isSealed) throw channel.refusal();
    if (channel.fullCount === 0 || channel.overflow === 'drop-oldest') {
      channel.deliver(value, channel.all);
    } else if (channel.overflow === 'drop-newest') {
      for (const mailbox of channel.all) mailbox.missed++;
    } else {
      return false;
    }
    return true;
  }
}

export class LocalBroadcastReceiver<T> extends Mailbox<T> {
  standBy(): void {
    this.assertOpen();
    holdingWakes(() => {
      this.channel.closureLine?.wake();
      this.discard(false);
      this.channel.idle ??= new Set();
      this.channel.idle.add(this);
      this.missed = 0;
    });
  }

  clone(): this {
    this.assertOpen();
    return new LocalBroadcastReceiver(this.channel, this) as this;
  }
}
