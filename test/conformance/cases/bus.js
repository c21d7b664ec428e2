import { mpsc, sendAll, spsc } from 'ringway';
import { carry, connect, createBus, createEvents, dispatch, serve, task } from 'ringway/bus';
import { equal, pending, rejects } from '../support/assert.js';
import { ofTopology, waiting } from '../support/kinds.js';
import { behaviour } from '../support/suite.js';
import { job, start } from '../support/threads.js';

// The bus has tests of its own. These show that its pieces run wherever the channels do.
const test = behaviour('the bus');

test('a bus, a carrier and a dispatcher pass messages and closure on', async () => {
  const bus = createBus({ words: () => mpsc.bounded(2), tagged: () => mpsc.bounded(2) });
  const lengths = [];
  const tasks = [
    carry(bus.rx('words'), bus.tx('tagged'), (word) => ({ type: 'word', word })),
    dispatch(bus.rx('tagged'), { word: ({ word }) => void lengths.push(word.length) }),
  ];
  const words = bus.tx('words');
  bus.close();
  await Promise.all([sendAll(['a', 'bb', 'ccc'], words), ...tasks.map((each) => each.done)]);
  equal(lengths, [1, 2, 3]);
});

test('cancelling a task ends its wait', async () => {
  const [, rx] = spsc.bounded(1);
  const waiter = task('waiter', (signal) => rx.recv({ signal }));
  await pending(waiter.done);
  waiter.cancel();
  await waiter.done;
});

test('events reach their listeners until those are disposed', () => {
  const events = createEvents();
  const seen = [];
  const subscription = events.on('ping', (value) => void seen.push(value));
  events.emit('ping', 1);
  subscription[Symbol.dispose]();
  events.emit('ping', 2);
  equal(seen, [1]);
});

const serveSquares = job(async ({ requests, replies }) => {
  const square = (n) => (typeof n === 'number' ? n * n : Promise.reject(new Error('not a number')));
  await serve({ square }, requests, replies).done;
});

const plain = ofTopology('mpsc').filter((kind) => waiting.includes(kind) && !kind.numeric);

test('an actor answers and fails, across threads too', plain, async (kind) => {
  const [[requestsTx, requests], [replies, repliesRx]] = [kind.open(), kind.open()];
  const run = start(kind, serveSquares, { requests, replies });
  const squares = connect(requestsTx, repliesRx);
  await rejects(squares.call('square', 'x'), Error, { message: /not a number/ });
  equal(await squares.call('square', 7), 49);
  await Promise.all([squares.stop(), run.result]);
});
