import type { NumericCodec } from '../codec/types.js';
import type { Cloneable, Receiver, Sender } from '../core/types.js';
import { Queue, QueueReceiver } from '../local/queue.js';
import { createShared, type FlavorOf } from '../shared/flavor.js';
import type { Shared } from '../shared/ownership/token.js';
import { specOf } from '../shared/spec.js';
import type { ArrayOf, CellOptions, NumericReceiver } from '../shared/types.js';
import { LocalOneshotSender } from './local.js';
import { oneshotMemory, SharedOneshotReceiver, SharedOneshotSender } from './shared.js';

export const oneshotFlavor: FlavorOf = (spec, wire) => ({
  ...oneshotMemory(spec, wire),
  Sender: SharedOneshotSender,
  Receiver: SharedOneshotReceiver,
});

/** A oneshot in shared memory, for a number. */
function shared<T, A = ArrayOf<T>>(
  options: CellOptions<T> & { codec: NumericCodec<T, A> },
): [Sender<T> & Cloneable & Shared, NumericReceiver<T, A> & Shared];
/** A oneshot in shared memory. */
function shared<T>(
  options?: CellOptions<T>,
): [Sender<T> & Cloneable & Shared, Receiver<T> & Shared];
function shared(options?: CellOptions<unknown>): unknown {
  return createShared(oneshotFlavor, specOf('oneshot', 1, options), options);
}

/** One message. The first send wins and closes the channel. */
export const oneshot = {
  /** A oneshot in this thread. */
  channel<T>(): [Sender<T> & Cloneable, Receiver<T>] {
    const queue = new Queue<T>('oneshot', 1);
    return [new LocalOneshotSender(queue), new QueueReceiver(queue)];
  },

  shared,
};
