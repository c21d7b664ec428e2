// Each contender moves `count` trades, on the subject `trades`. A subscriber calls `ready` once
// they may be sent.

import { jetstream } from '@nats-io/jetstream';
import type { NatsConnection } from '@nats-io/transport-node';
import { mpsc, type Receiver } from 'ringway';
import { type Delivery, fromNats, type ToNatsOptions, toNats } from 'ringway/nats';
import { Tally, type Trade, trade } from './messages.js';

type Contender = (nc: NatsConnection, count: number, ready: () => void) => Promise<void>;

const CAPACITY = 64;
/** The default of `toNats`, which the bare publishers get too. */
const IN_FLIGHT = 1024;

async function publish(nc: NatsConnection, count: number, options: ToNatsOptions<Trade>) {
  const [tx, rx] = mpsc.bounded<Trade>(CAPACITY);
  const task = toNats(rx, nc, 'trades', options);
  for (let id = 0; id < count; id++) await tx.send(trade(id));
  tx.close();
  await task.done;
}

async function receive(rx: Receiver<Trade>, count: number) {
  const tally = new Tally(count);
  for await (const value of rx) if (tally.add(value)) break;
  tally.finish();
}

/** Keeps `IN_FLIGHT` publishes going. */
async function store(nc: NatsConnection, count: number, withIds: boolean) {
  const js = jetstream(nc);
  let next = 0;
  const lane = async () => {
    while (next < count) {
      const id = next++;
      await js.publish('trades', JSON.stringify(trade(id)), withIds ? { msgID: `${id}` } : {});
    }
  };
  await Promise.all(Array.from({ length: IN_FLIGHT }, lane));
}

export const CONTENDERS = {
  'core publish': {
    async client(nc, count) {
      for (let id = 0; id < count; id++) {
        nc.publish('trades', JSON.stringify(trade(id)));
        if (id % IN_FLIGHT === IN_FLIGHT - 1) await nc.flush();
      }
    },
    ringway: (nc, count) => publish(nc, count, {}),
  },
  'core subscribe': {
    async client(nc, count, ready) {
      const tally = new Tally(count);
      const subscription = nc.subscribe('trades');
      nc.flush().then(ready);
      for await (const message of subscription) if (tally.add(message.json())) break;
      tally.finish();
    },
    async ringway(nc, count, ready) {
      const [tx, rx] = mpsc.bounded<Trade>(CAPACITY);
      fromNats(nc, 'trades', tx).ready.then(ready);
      await receive(rx, count);
    },
  },
  'JetStream publish': {
    client: (nc, count) => store(nc, count, true),
    'client, no message ids': (nc, count) => store(nc, count, false),
    ringway: (nc, count) => publish(nc, count, { jetstream: jetstream(nc) }),
  },
  'JetStream subscribe': {
    async client(nc, count) {
      const tally = new Tally(count);
      const consumer = await jetstream(nc).consumers.get('TRADES', 'bench');
      for await (const message of await consumer.consume()) {
        const isLast = tally.add(message.json());
        message.ack();
        if (isLast) break;
      }
      tally.finish();
    },
    async ringway(nc, count) {
      const [tx, rx] = mpsc.bounded<Trade>(CAPACITY);
      fromNats(nc, 'trades', tx, { jetstream: jetstream(nc), queue: 'bench' });
      await receive(rx, count);
    },
    async 'ringway, manualAck'(nc, count) {
      const tally = new Tally(count);
      const [tx, rx] = mpsc.bounded<Delivery<Trade>>(CAPACITY);
      fromNats(nc, 'trades', tx, { jetstream: jetstream(nc), queue: 'bench', manualAck: true });
      for await (const delivery of rx) {
        const isLast = tally.add(delivery.value);
        delivery.ack();
        if (isLast) break;
      }
      tally.finish();
    },
  },
} satisfies Record<string, Record<string, Contender>>;

export type Direction = keyof typeof CONTENDERS;

export function contendersOf(direction: Direction): Record<string, Contender> {
  return CONTENDERS[direction];
}
