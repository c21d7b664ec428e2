import { QueueReceiver } from '../local/queue.js';

export class CloneableQueueReceiver<T> extends QueueReceiver<T> {
  clone(): this {
    this.assertOpen();
    return new CloneableQueueReceiver(this.channel) as this;
  }
}
