import {
  attach,
  codec,
  mpmc,
  type Receiver,
  revoke,
  spsc,
  type Token,
  topic,
  watch,
} from 'ringway';
import { exactly } from './exactly.js';

const [tx, rx] = mpmc.shared<string>(8);
exactly<typeof tx>()(attach(tx.transfer()));
exactly<typeof rx>()(attach(structuredClone(rx.clone().transfer())));
revoke(tx.transfer(), new Error('gone'));

// A worker can ask for no more than it needs.
function work(token: Token<Receiver<string>>): string {
  return attach(token).recvSync();
}
work(rx.transfer());
// @ts-expect-error The wrong side.
work(tx.transfer());
// @ts-expect-error The wrong type of message.
work(spsc.shared<number>(8)[1].transfer());

// What is special to a handle survives the trip.
attach(spsc.shared(8, { codec: codec.f64 })[1].transfer()).recvInto(new Float64Array(1));
attach(topic.shared<{ price: number }>(8)[0].transfer()).publish('price', 1);
exactly<number>()(attach(watch.shared(0)[1].transfer()).current);
// @ts-expect-error
attach(spsc.shared<number>(8)[0].transfer()).clone();

// @ts-expect-error A local handle cannot cross threads.
spsc.bounded<number>(8)[0].transfer();
// @ts-expect-error A handle is not a token.
attach(tx);
// @ts-expect-error
attach({});
// @ts-expect-error A token is not a handle.
tx.transfer().send('a');

attach(rx.transfer(), { codec: codec.string });
// @ts-expect-error A codec for another type of message.
attach(rx.transfer(), { codec: codec.f64 });
