import type { Codec, Wire } from '../codec/types.js';
import { wireOf } from '../codec/wire.js';
import { allocate, reserve } from './buffer.js';
import { offsetsOf, SharedChannel } from './channel.js';
import { Side } from './layout.js';
import { Seat } from './ownership/seat.js';
import type { SharedHandle } from './ownership/transfer.js';
import { type SharedOptions, type Spec, withoutSpill } from './spec.js';

/** A kind of shared channel: how much memory it takes, and the classes of its handles. */
interface Flavor {
  bodyWords: number;
  spillBytes?: number;
  Sender: new (seat: Seat<never>) => SharedHandle;
  Receiver: new (seat: Seat<never>, memo?: readonly number[]) => SharedHandle;
}

/** Picks the flavor for a channel. */
export type FlavorOf = (spec: Spec, wire: Wire<unknown>) => Flavor;

/** Makes a channel and its first two handles. The caller's signature gives them their public types. */
export function createShared<Ends>(
  flavorOf: FlavorOf,
  spec: Spec,
  options: SharedOptions | undefined,
): Ends {
  const wire = wireOf(options?.codec as Codec<never> | undefined);
  let flavor = flavorOf(spec, wire);
  let offsets = offsetsOf(spec, wire, flavor.bodyWords);
  let buffer = reserve(4 * offsets.spill, flavor.spillBytes ?? 0);
  if (buffer === undefined && flavor.spillBytes) {
    spec = withoutSpill(spec, options);
    flavor = flavorOf(spec, wire);
    offsets = offsetsOf(spec, wire, flavor.bodyWords);
  }
  buffer ??= allocate(4 * offsets.spill);
  const channel = new SharedChannel(buffer, spec, wire, offsets);
  channel.format();
  const sender = new flavor.Sender(Seat.first(channel, Side.Sender));
  return [sender, new flavor.Receiver(Seat.first(channel, Side.Receiver))] as Ends;
}
