// Runs one thread of a scenario on the real library, with `Atomics` handed over to the scheduler.

import { setImmediate as microtasksDone } from 'node:timers/promises';
import { parentPort, workerData } from 'node:worker_threads';
import { random } from '../support/random.js';
import { scenarios } from './scenarios.js';
import { Scheduler } from './scheduler.js';

// A run must depend on its schedule alone. On one core the library does not spin.
Object.defineProperty(globalThis, 'navigator', { value: { hardwareConcurrency: 1 } });
// Time passes only while a thread waits to hear whether a revoked one has stopped. Timers fire after the run.
let clock = 0;
let hasClock = false;
const timers = [];
performance.now = () => clock;
globalThis.setTimeout = (fire) => {
  timers.push(fire);
  return { unref() {} };
};

/** The scheduler, while a run is on. */
let active;
let asyncWaits = [];

const real = Object.fromEntries(
  Object.getOwnPropertyNames(Atomics).map((name) => [name, Atomics[name]]),
);
const isProbe = (array) => array.length === 1;
/** Channels in one scenario differ in size, which tells their words apart. */
const addressOf = (array, index) => (Math.imul(array.buffer.maxByteLength, 40503) ^ index) >>> 1;

Atomics.load = (array, index) => {
  active?.step();
  return real.load(array, index);
};

// A step after each write too, or plain accesses on either side of it could never be told apart.
for (const name of ['store', 'add', 'or', 'exchange', 'compareExchange']) {
  Atomics[name] = (...args) => {
    active?.step();
    const result = real[name](...args);
    active?.step();
    return result;
  };
}

for (const name of ['sub', 'and', 'xor']) delete Atomics[name];

Atomics.notify = (array, index, count) => {
  active?.step();
  // Only the test of whether a thread still runs wakes a single waiter.
  if (count === 1) return active?.hasVictimStopped ? 0 : 1;
  if (active && !active.isOver) active.notify(addressOf(array, index));
};

Atomics.wait = (array, index, value, timeout) => {
  if (isProbe(array)) return 'not-equal';
  active?.step();
  if (real.load(array, index) !== value) return 'not-equal';
  if (!active || active.isOver) throw new Error('The run is over');
  const waiting = active.register(addressOf(array, index));
  // A wait with a timeout stays runnable: choosing it before a notify is the timeout.
  // But checks on a revoked thread, which go on for a day, pause after the second until it has stopped.
  const isEndless = () => timeout === Infinity || (timeout > 10 && !active.hasVictimStopped);
  if (isEndless()) while (isEndless() && !waiting.isNotified() && !active.isOver) active.sleep();
  else active.yield();
  const outcome = waiting.isNotified() ? 'ok' : 'timed-out';
  waiting.end();
  if (hasClock && outcome === 'timed-out') clock += timeout;
  return outcome;
};

Atomics.waitAsync = (array, index, value) => {
  active?.step();
  if (real.load(array, index) !== value) return { async: false, value: 'not-equal' };
  const promise = new Promise((resolve) => {
    if (active && !active.isOver)
      asyncWaits.push({ ...active.register(addressOf(array, index)), resolve });
  });
  return { async: true, value: promise };
};

const ringway = await import(workerData.library);

/** Plays the event loop for an async script: resolves notified waits, and sleeps when there are none. */
async function drive(promise) {
  let isDone = false;
  promise.then(() => {
    isDone = true;
  });
  for (await microtasksDone(); !isDone && !active.isOver; await microtasksDone()) {
    const ready = asyncWaits.filter((each) => each.isNotified());
    asyncWaits = asyncWaits.filter((each) => !ready.includes(each));
    if (ready.length === 0) active.sleep();
    for (const each of ready) {
      each.end();
      each.resolve('ok');
    }
  }
}

/** Moves `handle` as `spawn` does, so that revoking the token that it came by revokes it still. */
function handDown(handle) {
  const { seat } = handle;
  seat.transfer = seat.transfer.bind(seat, true);
  return ringway.attach(handle.transfer());
}

parentPort.on('message', async ({ name, tokens, threads, schedule }) => {
  const { codec, isNested, runsOn, stopsLate } = scenarios[name];
  [clock, hasClock] = [0, runsOn || stopsLate];
  const events = [];
  // Once a run is over, its stuck and dead threads are let go, and what they do no longer counts.
  const log = { push: (...more) => scheduler.isOver || events.push(...more) };
  // The dead thread's stack stays as it is, with no `finally` run, while it plays its own parent.
  const kill = () => {
    log.push({ died: true });
    if (!runsOn) scheduler.yield();
    for (const token of tokens) ringway.revoke(token);
    if (runsOn) scheduler.yield();
    else if (stopsLate) scheduler.stopVictim();
    else scheduler.finish();
  };
  const scheduler = new Scheduler(workerData.state, workerData.me, threads, schedule, kill);
  const below = random(1);
  Math.random = () => below(1024) / 1024;
  scheduler.awaitSetUp();
  if (hasClock) globalThis.WorkerGlobalScope = Object;
  const attached = tokens.map((token) => ringway.attach(token, { codec }));
  delete globalThis.WorkerGlobalScope;
  const handles = isNested ? attached.map(handDown) : attached;
  // The first look over the seats is the same in every run, so it need not be explored.
  if (handles.some((handle) => handle.isClosed)) throw new Error('A handle starts closed');
  const script = async () => {
    try {
      await scenarios[name].threads[workerData.me](handles, log, ringway);
      for (const handle of handles) handle.close();
    } catch (error) {
      log.push({ threw: error.stack });
    }
  };
  asyncWaits = [];
  scheduler.begin();
  active = scheduler;
  await drive(script());
  scheduler.finish();
  active = undefined;
  // A call left stuck would be tried again in the next run.
  for (const handle of handles) handle.close();
  while (timers.length > 0) timers.shift()();
  parentPort.postMessage(events);
});
