import { topic } from 'ringway';
import { exactly } from './exactly.js';

interface Market {
  price: number;
  halt: string;
}

for (const [tx, rx] of [topic.bounded<Market>(8), topic.shared<Market>(8)]) {
  exactly<number>()(tx.clone().publish('price', 1));
  tx.send({ topic: 'halt', value: 'news' });
  // @ts-expect-error The payload of another topic.
  tx.publish('price', 'news');
  // @ts-expect-error
  tx.send({ topic: 'halt', value: 1 });
  // @ts-expect-error No such topic.
  tx.publish('volume', 1);

  rx.clone().subscribe('price', 'halt');
  rx.subscribePattern('*');
  // @ts-expect-error
  rx.subscribe('volume');
  for await (const message of rx) {
    if (message.topic === 'price') exactly<number>()(message.value);
    else exactly<string>()(message.value);
  }
}

const [orders] = topic.bounded<Record<`orders.${string}`, number>>(8);
orders.publish('orders.eu', 1);
// @ts-expect-error
orders.publish('refunds.eu', 1);

// @ts-expect-error A publisher never waits.
topic.bounded<Market>(8, { overflow: 'wait' });
// @ts-expect-error
topic.shared<Market>(8, { overflow: 'wait' });
