import type { NumericCodec } from '../codec/types.js';
import { checked } from '../core/sender.js';
import type { Cloneable, Receiver, Sender } from '../core/types.js';
import { createShared, type FlavorOf } from '../shared/flavor.js';
import type { Shared } from '../shared/ownership/token.js';
import { specOf } from '../shared/spec.js';
import type { ArrayOf, CellOptions, NumericReceiver } from '../shared/types.js';
import { watchWords } from './cells.js';
import { LocalWatch, LocalWatchReceiver, LocalWatchSender } from './local.js';
import { SharedWatchReceiver, SharedWatchSender } from './shared.js';

/** Receives changes of a value. `dropped` counts those that were replaced before it saw them. */
export interface WatchReceiver<T> extends Receiver<T>, Cloneable {
  /** The latest value. Reading it does not mark it as seen. */
  readonly current: T;
}

export const watchFlavor: FlavorOf = (spec, wire) => ({
  bodyWords: watchWords(spec, wire),
  Sender: SharedWatchSender,
  Receiver: SharedWatchReceiver,
});

/** A watch in shared memory, for a number. */
function shared<T, A = ArrayOf<T>>(
  initial: NoInfer<T>,
  options: CellOptions<T> & { codec: NumericCodec<T, A> },
): [Sender<T> & Cloneable & Shared, WatchReceiver<T> & NumericReceiver<T, A> & Shared];
/** A watch in shared memory. */
function shared<T>(
  initial: T,
  options?: CellOptions<T>,
): [Sender<T> & Cloneable & Shared, WatchReceiver<T> & Shared];
function shared(initial: unknown, options?: CellOptions<unknown>): unknown {
  const spec = specOf('watch', 1, options);
  const ends = createShared<[SharedWatchSender<unknown>, SharedWatchReceiver<unknown>]>(
    watchFlavor,
    spec,
    options,
  );
  ends[0].trySend(initial);
  ends[1].markSeen();
  return ends;
}

/**
 * The latest value. A send replaces it and never waits, and a receive waits for a value that this
 * receiver has not seen. The initial value counts as seen: read it from `current`.
 */
export const watch = {
  /** A watch in this thread. */
  channel<T>(initial: T): [Sender<T> & Cloneable, WatchReceiver<T>] {
    const channel = new LocalWatch(checked(initial));
    return [new LocalWatchSender(channel), new LocalWatchReceiver(channel)];
  },

  shared,
};
