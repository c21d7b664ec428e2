import type { Codec, Wire } from '../codec/types.js';
import { SharedChannel } from './channel.js';
import type { SharedReceiver, SharedSender } from './handles.js';
import { Side } from './layout.js';
import { Seat } from './seat.js';
import type { Spec } from './spec.js';

/** A kind of shared channel: how much memory its body takes, and the classes of its handles. */
export interface Flavor {
  bodyWords(spec: Spec, wire: Wire<unknown>): number;
  Sender: new (seat: Seat<never>) => SharedSender<unknown>;
  Receiver: new (seat: Seat<never>, memo?: readonly number[]) => SharedReceiver<unknown>;
}

/** Makes a channel and its first two handles. The caller's signature gives them their public types. */
export function createShared<Ends>(
  flavor: Flavor,
  spec: Spec,
  codec: Codec<unknown> | undefined,
): Ends {
  const channel = SharedChannel.create<never>(
    spec,
    codec as Codec<never> | undefined,
    flavor.bodyWords,
  );
  const sender = new flavor.Sender(Seat.first(channel, Side.Sender));
  return [sender, new flavor.Receiver(Seat.first(channel, Side.Receiver))] as Ends;
}
