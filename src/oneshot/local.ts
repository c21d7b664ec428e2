import { QueueSender } from '../local/queue.js';

export class LocalOneshotSender<T> extends QueueSender<T> {
  override push(value: T): boolean {
    const { channel } = this;
    if (channel.isSealed) throw channel.refusal();
    channel.ring.push(value);
    channel.seal();
    return true;
  }

  clone(): this {
    this.assertOpen();
    return new LocalOneshotSender(this.channel) as this;
  }
}
