// Makes a channel, posts one end, does `data.keep` with the other, and ends when it is told to.

import { once } from 'node:events';
import { parentPort } from 'node:worker_threads';
import { attach, mpsc, oneshot, spsc } from 'ringway';
import { inherited, spawn } from 'ringway/node';
import { topologies, WORKER } from './support.js';

const { name = 'mpsc', side = 0, keep = 'itself', ending, go } = inherited();
const post = (message) => parentPort.postMessage(message);
const kept = [];

/** Makes many channels in one turn, each of which `use` leaves with nothing to close. */
function churn(make, use) {
  const count = 3000;
  let alive = count;
  const collected = new FinalizationRegistry(() => alive--);
  for (let i = 0; i < count; i++) {
    const [tx, rx] = make();
    const token = tx.transfer();
    collected.register(token.buffer, i);
    use(token, rx);
  }
  return async () => {
    for (let i = 0; i < 4; i++) {
      await new Promise((resolve) => setTimeout(resolve));
      gc();
    }
    post(alive);
    kept.push(collected);
  };
}

const small = { maxMessageBytes: 8 };
const keeps = {
  itself: (handle) => kept.push(handle),
  clones: (handle) => kept.push(handle.clone(), handle.clone(), handle.close()),
  nothing: () => setImmediate(gc),
  'a token that it attaches': (handle) => kept.push(attach(structuredClone(handle.transfer()))),
  'a worker of its own': (handle) => once(spawn(WORKER, { handle, ending: 'stall' }), 'message'),
  'gives it away': (handle) => post(handle.transfer()),
  'many more': (handle) => {
    kept.push(handle);
    for (let i = 0; i < 1000; i++) mpsc.shared(1, small)[1].transfer();
  },
};
const churns = {
  closed: () =>
    churn(
      () => spsc.shared(1, small),
      (token, rx) => [attach(token), rx].map((end) => end.close()),
    ),
  spent: () =>
    churn(
      () => oneshot.shared(small),
      (token, rx) => attach(token).trySend(1) && rx.tryRecv(),
    ),
  dropped: () =>
    churn(
      () => spsc.shared(1, small),
      () => {},
    ),
};

function make() {
  const ends = topologies.find((each) => each.name === name).make();
  const token = ends[1 - side].transfer();
  return Promise.resolve(keeps[keep](ends[side])).then(() => post(token));
}

if (keep in churns) await churns[keep]()();
else if (keep === 'from below') {
  const below = spawn(new URL(import.meta.url), { go });
  post((await once(below, 'message'))[0]);
  await new Promise(() => {});
} else {
  await make();
  await go.recv();
  if (ending === 'throw') throw new Error('boom');
  if (ending === 'exit') process.exit(0);
}
