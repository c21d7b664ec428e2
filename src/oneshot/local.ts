import { holdingWakes } from '../core/line.js';
import { LocalSender } from '../local/channel.js';
import type { Queue } from '../local/queue.js';

export class LocalOneshotSender<T> extends LocalSender<T, Queue<T>> {
  push(value: T): boolean {
    const { channel } = this;
    if (channel.isSealed) throw channel.refusal();
    holdingWakes(() => {
      channel.seal();
      channel.ring.push(value);
    });
    return true;
  }

  clone(): this {
    this.assertOpen();
    return new LocalOneshotSender(this.channel) as this;
  }
}
