import type { Codec, Wire } from '../codec/types.js';
import { wireOf } from '../codec/wire.js';
import { SharedChannel } from './channel.js';
import { Side } from './layout.js';
import { Seat } from './ownership/seat.js';
import type { SharedHandle } from './ownership/transfer.js';
import type { Spec } from './spec.js';

/** A kind of shared channel: how much memory its body takes, and the classes of its handles. */
interface Flavor {
  bodyWords: number;
  Sender: new (seat: Seat<never>) => SharedHandle;
  Receiver: new (seat: Seat<never>, memo?: readonly number[]) => SharedHandle;
}

/** Picks the flavor for a channel. */
export type FlavorOf = (spec: Spec, wire: Wire<unknown>) => Flavor;

/** Makes a channel and its first two handles. The caller's signature gives them their public types. */
export function createShared<Ends>(
  flavorOf: FlavorOf,
  spec: Spec,
  codec: Codec<unknown> | undefined,
): Ends {
  const wire = wireOf(codec as Codec<never> | undefined);
  const flavor = flavorOf(spec, wire);
  const channel = SharedChannel.create(spec, wire, flavor.bodyWords);
  const sender = new flavor.Sender(Seat.first(channel, Side.Sender));
  return [sender, new flavor.Receiver(Seat.first(channel, Side.Receiver))] as Ends;
}
