import { mpsc, spsc } from 'ringway';
import {
  type Actor,
  type ActorContext,
  type Address,
  actor,
  connect,
  group,
  serve,
} from 'ringway/bus';

const counter = actor({
  count: 0,
  add: (n: number) => n + 1,
  label: async () => 'counter',
  wait: (_, { later }) => later(Promise.resolve(true)),
  quit: (_, { stop }) => stop(),
});
(await counter.call('add', 1, { timeout: 5 })) satisfies number;
(await counter.call('label')) satisfies string;
(await counter.call('wait')) satisfies boolean;
counter.send('quit');
counter.address('add') satisfies Address<number, number>;
counter.merge('add', mpsc.bounded<number>(1)[1]);
group('all', [counter]);
// @ts-expect-error: no such message
counter.call('subtract', 1);
// @ts-expect-error: state is not a message
counter.call('count');
// @ts-expect-error: wrong payload
counter.send('add', '1');
// @ts-expect-error: missing payload
counter.call('add');
// @ts-expect-error: it takes no payload
counter.call('label', 1);
// @ts-expect-error: wrong reply
(await counter.call('add', 1)) satisfies string;
// @ts-expect-error: wrong payload for the address
counter.address('add').send('1');
// @ts-expect-error: wrong stream
counter.merge('add', mpsc.bounded<string>(1)[1]);

const tally = actor({
  total: 0,
  add(n: number) {
    // @ts-expect-error: no such state
    this.sum;
    this.total += n;
  },
  read(): number {
    return this.total;
  },
  quit: (_, { stop }) => stop(),
});
(await tally.call('read')) satisfies number;
// @ts-expect-error: wrong payload
tally.send('add', '1');

class Store {
  get(key: string, { signal }: ActorContext): string | undefined {
    return signal.aborted ? undefined : key;
  }

  between(from: string, to: string): string[] {
    return [from, to];
  }
}
(await actor(new Store()).call('get', 'a')) satisfies string | undefined;
// @ts-expect-error: a handler takes one value, and its second parameter is the context
actor(new Store()).call('between', 'a');

const [requestsTx, requests] = spsc.shared(1);
const [replies, repliesRx] = spsc.shared(1);
serve(new Store(), requests, replies);
const store = connect<Store>(requestsTx, repliesRx);
(await store.call('get', 'a')) satisfies string | undefined;
// @ts-expect-error: wrong payload
store.call('get', 1);
// @ts-expect-error: the ends are swapped
connect<Store>(repliesRx, requestsTx);

counter.trySend('add', 1) satisfies boolean;
// @ts-expect-error: wrong payload
counter.trySend('add', '1');
store.unref() satisfies Actor<Store>;

counter satisfies Actor<{ add(n: number): number }>;
counter satisfies Actor<{ add(n: 1): Promise<unknown> }>;
counter satisfies Actor<unknown>;
// @ts-expect-error: no such message
counter satisfies Actor<{ charge(card: string): boolean }>;
// @ts-expect-error: it does not take every value that this does
counter satisfies Actor<{ add(n: number | string): number }>;
// @ts-expect-error: wrong reply
counter satisfies Actor<{ add(n: number): string }>;
// @ts-expect-error: nor for a connection
store satisfies Actor<{ get(key: number): string }>;

actor({
  // @ts-expect-error: two values
  between: (from: number, to: number) => to - from,
});
actor({
  // @ts-expect-error: an untyped value
  echo: (value) => value,
});
actor({
  // @ts-expect-error: an untyped value that is used
  double: (n, { stop }) => (n > 0 ? 2 : stop()),
});
serve(
  {
    // @ts-expect-error: two values
    between(_from: string, _to: string) {},
  },
  requests,
  replies,
);

export const box = <T>(value: T) => actor({ swap: (_next: T) => value });
(await box('a').call('swap', 'b')) satisfies string;
export const wrap = <H extends object>(handlers: H): Actor<H> => actor(handlers);
export const sums = <H extends Record<string, (n: number) => number>>(all: H) => actor(all);
export const stores = <H extends Store>(one: H) => actor(one);
counter satisfies Actor<object>;
