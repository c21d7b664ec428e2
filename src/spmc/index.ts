import { Scalar } from '../codec/scalar.js';
import { checkOverflow } from '../core/options.js';
import type { Cloneable, Receiver, Sender } from '../core/types.js';
import { checkCapacity, type LocalOptions } from '../local/channel.js';
import { Mailboxes } from '../local/mailbox.js';
import { spillBytes } from '../shared/byte-rings.js';
import { ByteSender } from '../shared/cursor/bytes.js';
import { cursorRingWords } from '../shared/cursor/ring.js';
import { ScalarSender } from '../shared/cursor/scalars.js';
import { createShared, type FlavorOf } from '../shared/flavor.js';
import { type SharedOptions, specOf } from '../shared/spec.js';
import type { SharedConstructor } from '../shared/types.js';
import { LocalBroadcastReceiver, LocalBroadcastSender } from './local.js';
import { SharedBroadcastReceiver } from './shared.js';

/** What the receivers of a broadcast add. */
export interface Broadcast extends Cloneable {
  /**
   * Keeps this receiver only to clone from. It gives up its unread messages, gets no more and never
   * holds the sender back, but keeps the channel open. Its clones start at the next message sent.
   */
  standBy(): void;
}

export const spmcFlavor: FlavorOf = (spec, wire) => ({
  bodyWords: cursorRingWords(spec, wire),
  spillBytes: spillBytes(spec, wire.scalar),
  Sender: wire.scalar === Scalar.None ? ByteSender : ScalarSender,
  Receiver: SharedBroadcastReceiver,
});

/**
 * A broadcast: one sender, and every receiver gets every message. The channel is full when the
 * slowest receiver has `capacity` unread. A clone starts at its parent's position.
 */
export const spmc = {
  /** A broadcast in this thread. */
  bounded<T>(capacity: number, options?: LocalOptions): [Sender<T>, Receiver<T> & Broadcast] {
    const overflow = checkOverflow(options, ['wait', 'drop-newest', 'drop-oldest']);
    const channel = new Mailboxes<T>('spmc', checkCapacity(capacity, 1), overflow);
    return [new LocalBroadcastSender(channel), new LocalBroadcastReceiver(channel)];
  },

  /** A broadcast in shared memory. */
  shared: ((capacity: number, options?: SharedOptions) =>
    createShared(spmcFlavor, specOf('spmc', capacity, options), options)) as SharedConstructor<
    unknown,
    Broadcast
  >,
};
