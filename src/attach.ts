import { reviveCodec } from './codec/declared/describe.js';
import type { Codec } from './codec/types.js';
import { wireOf } from './codec/wire.js';
import { ClosedError } from './core/errors.js';
import { checkOptions } from './core/options.js';
import { needStack } from './core/stack.js';
import type { Receiver, Sender } from './core/types.js';
import { mpmcFlavor } from './mpmc/index.js';
import { mpscFlavor } from './mpsc/index.js';
import { oneshotFlavor } from './oneshot/index.js';
import { offsetsOf, SharedChannel } from './shared/channel.js';
import type { FlavorOf } from './shared/flavor.js';
import { Side } from './shared/layout.js';
import { noteAttached } from './shared/ownership/family.js';
import { Seat } from './shared/ownership/seat.js';
import { dataOf, type Token } from './shared/ownership/token.js';
import type { TopologyName } from './shared/spec.js';
import { spmcFlavor } from './spmc/index.js';
import { spscFlavor } from './spsc/index.js';
import { topicFlavor } from './topic/index.js';
import { watchFlavor } from './watch/index.js';

const FLAVORS: Record<TopologyName, FlavorOf> = {
  spsc: spscFlavor,
  mpsc: mpscFlavor,
  mpmc: mpmcFlavor,
  spmc: spmcFlavor,
  topic: topicFlavor,
  oneshot: oneshotFlavor,
  watch: watchFlavor,
};

/** What the codec of handle `H` carries. On a topic channel that is any topic's value. */
type Carried<H> = H extends { publish: unknown } | { subscribe: unknown }
  ? unknown
  : H extends Receiver<infer T> | Sender<infer T>
    ? T
    : unknown;

/**
 * Turns a token back into its handle, once only. If the channel has a codec of your own, pass it
 * again as `codec`.
 */
export function attach<H>(
  token: Token<H>,
  options?: { codec?: Codec<Carried<NoInfer<H>>> | undefined },
): H {
  const data = dataOf(token, 'attach');
  const { buffer, spec, id, side, index, ticket, memo } = data;
  checkOptions(options);
  const wire = wireOf(reviveCodec(spec.codec, options?.codec as Codec<never> | undefined));
  const flavor = FLAVORS[spec.topology](spec, wire);
  const offsets = offsetsOf(spec, wire, flavor.bodyWords);
  needStack();
  const seat = new Seat(new SharedChannel(buffer, spec, wire, offsets, id), side, index, ticket);
  if (!seat.attach()) throw new ClosedError('This token has already been attached or revoked');
  noteAttached(data);
  return (side === Side.Sender ? new flavor.Sender(seat) : new flavor.Receiver(seat, memo)) as H;
}
