import { jetstream } from '@nats-io/jetstream';
import { connect } from '@nats-io/transport-node';
import { codec, mpsc, topic } from 'ringway';
import { group } from 'ringway/bus';
import { fromNats, toNats } from 'ringway/nats';

const nc = await connect();
const [tx, rx] = mpsc.bounded<number>(8);
const [prices, pricesRx] = topic.bounded<{ eur: number; usd: number }>(8);

const subscriber = fromNats(nc, 'a', tx, { jetstream: jetstream(nc), queue: 'q' });
export const seen: [Promise<void>, number] = [subscriber.ready, subscriber.dropped];
group('bridge', [subscriber, toNats(rx, nc, 'b', { codec: codec.any, inFlight: 1 })]);

// On topics, the codec is that of the values.
toNats(pricesRx, nc, 'market', { codec: codec.f64 });
fromNats(nc, 'market', prices, { codec: codec.f64 });

// @ts-expect-error the connection must be awaited
toNats(rx, connect(), 'a');
// @ts-expect-error a sender cannot be published
toNats(tx, nc, 'a');
// @ts-expect-error the option is the client
toNats(rx, nc, 'a', { jetstream: true });
// @ts-expect-error the codec must carry the channel's values
fromNats(nc, 'a', tx, { codec: codec.string });
