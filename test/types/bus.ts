import { mpmc, mpsc, type Receiver, spmc, spsc, topic } from 'ringway';
import {
  actor,
  broadcast,
  carry,
  createBus,
  createCallbacks,
  createEvents,
  dispatch,
  type Group,
  group,
  nextPublication,
  resource,
  supervise,
  type Task,
  task,
} from 'ringway/bus';
import { completes } from 'ringway/testing';

const bus = createBus({
  greet: () => mpsc.bounded<string>(16),
  jobs: () => mpmc.shared<number>(16),
  news: () => spmc.bounded<string>(16),
  prices: () => topic.bounded<{ price: number; halt: string }>(16),
  config: resource<{ port: number }>(),
});
bus.rx('greet') satisfies Receiver<string>;
bus.rx('jobs').transfer();
bus.resource('config').port satisfies number;
// @ts-expect-error: no such message
bus.rx('great');
// @ts-expect-error: a resource is not a message
bus.tx('config');
// @ts-expect-error: a message is not a resource
bus.resource('greet');
// @ts-expect-error: wrong payload
bus.tx('greet').send(1);
// @ts-expect-error: wrong resource
bus.store('config', { port: '80' });
// @ts-expect-error: a channel must be built by a function
createBus({ greet: mpsc.bounded<string>(1) });

(await nextPublication(bus.rx('prices'), 'price')) satisfies number;
// @ts-expect-error: no such topic
nextPublication(bus.rx('prices'), 'cost');

export async function service(): Promise<Group> {
  using counter: Task<number> = task('count', async (signal) => (signal.aborted ? 0 : 1));
  await using all = group('all', [counter, carry(bus.rx('greet'), bus.tx('news'))]);
  // @ts-expect-error: a cancelled task has no result
  (await completes(counter.done)) satisfies number;
  return all.group('inner');
}

const [texts, numbers] = [bus.rx('greet'), bus.tx('jobs')];
carry(texts, numbers, (text) => (text ? text.length : undefined));
carry(texts, numbers, async (text, { signal }) => (signal.aborted ? 0 : text.length));
carry(texts, numbers, function* (text) {
  yield text.length;
});
// @ts-expect-error: the types differ, so it needs a translation
carry(texts, numbers);
// @ts-expect-error: a receiver of more than the sender takes
carry(spsc.bounded<string | number>(1)[1], numbers);
// @ts-expect-error: wrong translation
carry(texts, numbers, (text) => text);
// @ts-expect-error: an array is one message, and only a generator expands
carry(texts, numbers, (text) => [text.length]);

// biome-ignore lint/suspicious/noConfusingVoidType: how users declare an event with no value
const events = createEvents<{ price: number; halt: string; ready: void }>();
events.on('price', (price) => price.toFixed(), { priority: 'high', once: true });
events.use((name, value) => name !== 'price' || value > 0);
events.use((name) => console.log(name));
events.use(() => {});
events.emit('ready');
// @ts-expect-error: no such event
events.emit('cost', 1);
// @ts-expect-error: wrong payload
events.dispatch('price', '1');
// @ts-expect-error: missing payload
events.emit('price');
// @ts-expect-error: wrong listener
events.on('price', (price: string) => price);
// @ts-expect-error: no such priority
events.on('ready', () => {}, { priority: 'urgent' });
// @ts-expect-error: middleware must decide at once
events.use(async () => false);

const callbacks = createCallbacks<string>();
(await callbacks.oneshot().result) satisfies string;
// @ts-expect-error: wrong result
callbacks.invoke(1, 1);

type Shape = { type: 'circle'; radius: number } | { type: 'square' | 'box'; side: number };
const [, shapes] = spsc.bounded<Shape>(1);
const none = () => {};
dispatch(
  shapes,
  {
    circle: ({ radius }, { context }) => context.push(radius),
    square: ({ side }) => side,
    box: none,
  },
  { context: [0] },
);
dispatch(shapes, { circle: (_, { stop }) => stop() }, { fallback: (shape) => shape.type });
dispatch(bus.rx('prices'), { price: ({ value }) => value.toFixed(), halt: none }, { tag: 'topic' });
// @ts-expect-error: a tag has no handler, and there is no fallback
dispatch(shapes, { circle: none });
// @ts-expect-error: no such tag
dispatch(shapes, { circle: none, square: none, box: none, oval: none });
// @ts-expect-error: a circle has no side
dispatch(shapes, { circle: ({ side }) => side }, { fallback: none });

declare const generated: AsyncGenerator<Shape>;
const app = group('app', { contain: true, onError: (_error, name) => name.length });
(await app.add(dispatch(generated, {}, { fallback: none }))) satisfies
  | 'closed'
  | 'stopped'
  | 'aborted';
app.task('heartbeat', none, { onStop: 'cancel' });
app.stop({ timeout: 5 }) satisfies Promise<void>;
const db = app.add(supervise('db', () => actor({ save: (n: number) => n })));
(await db.current.call('save', 1)) satisfies number;
// @ts-expect-error: a service is a task
supervise('db', async () => {});

const [shapesTx] = spsc.bounded<Shape>(1);
carry(texts, shapesTx, (text) => ({ type: 'circle', radius: text.length }));
carry(texts, shapesTx, async () => ({ type: 'box', side: 1 }));
carry(texts, shapesTx, function* () {
  yield { type: 'square', side: 1 };
});
// @ts-expect-error: a box has no radius
carry(texts, shapesTx, () => ({ type: 'box', radius: 1 }));

events.onAny(async (name, value) => name === 'price' && value.toFixed(), { priority: 'critical' });
events.onAny((name) => name.length);
events.metricsByName().get('price')?.lastDispatchedAt satisfies number | undefined;

callbacks.listen(mpsc.shared<{ id: number; result: string }>(1)[1]);
// @ts-expect-error: wrong result
callbacks.listen(mpsc.shared<{ id: number; result: number }>(1)[1]);
createBus({ news: () => broadcast<string>(1) }).rx('news') satisfies Receiver<string>;
