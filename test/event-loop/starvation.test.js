import { stat } from 'node:fs/promises';
import { EMPTY, mpmc, select, sendAll, spsc } from 'ringway';
import { expect, test } from 'vitest';
import { run } from './support.js';

// Time is counted in work done, so that a busy machine cannot make a timer look late.
const STEP_MS = 0.05;

function work(ms) {
  const end = performance.now() + ms;
  while (performance.now() < end);
}

/** Each runs until `step()` says to stop, on a channel that never makes it wait. */
const LOOPS = {
  async recv([tx, rx], step) {
    while (step() && tx.trySend(1)) await rx.recv();
  },
  async send([tx, rx], step) {
    do await tx.send(1);
    while (step() && rx.tryRecv() !== EMPTY);
  },
  async recvMany([tx, rx], step) {
    while (step() && tx.trySend(1)) await rx.recvMany(8);
  },
  async 'for await'([tx, rx], step) {
    tx.trySend(1);
    for await (const _ of rx) if (!(step() && tx.trySend(1))) break;
  },
  async select([tx, rx], step) {
    while (step() && tx.trySend(1)) await select({ rx });
  },
  async 'a receive that keeps failing'([tx, rx], step) {
    tx.close();
    while (step()) await rx.recv().catch(() => {});
  },
  async 'closed()'([tx], step) {
    tx.close();
    while (step()) await tx.closed();
  },
  async 'ready()'([tx], step) {
    while (step()) await tx.ready();
  },
  async 'two tasks'([tx, rx], step) {
    const feed = async () => {
      while (step()) await tx.send(1);
      tx.close();
    };
    await Promise.all([feed(), sendAll(rx, spsc.bounded(1, { overflow: 'drop-newest' })[0])]);
  },
};

const CHANNELS = { local: () => mpmc.bounded(2), shared: () => mpmc.shared(2) };
const table = Object.keys(CHANNELS).flatMap((sort) =>
  Object.keys(LOOPS).map((loop) => [loop, sort]),
);

/** How many milliseconds of work the loop does before `event` comes, up to a second. */
async function workBefore(event, run, cost = STEP_MS) {
  let [hasCome, done] = [false, 0];
  event.then(() => {
    hasCome = true;
  });
  await run(() => {
    work(cost);
    done += cost;
    return !hasCome && done < 1000;
  });
  return done;
}

const timer = () => new Promise((resolve) => setTimeout(resolve, 1));

test.each(table)('%s on a %s channel holds a timer up by 20 ms at most', async (loop, sort) => {
  for (let round = 0; round < 3; round++) {
    expect(await workBefore(timer(), (step) => LOOPS[loop](CHANNELS[sort](), step))).toBeLessThan(
      21,
    );
  }
});

test('a fast loop that turns slow holds a timer up by 16 messages more', async () => {
  const [tx, rx] = spsc.bounded(1);
  for (let round = 0; round < 8; round++) {
    for (let i = 0; i < 20_000 + round * 7 && tx.trySend(1); i++) await rx.recv();
    expect(await workBefore(timer(), (step) => LOOPS.recv([tx, rx], step), 2)).toBeLessThan(
      21 + 16 * 2,
    );
  }
});

test('I/O completes under such a loop', async () => {
  const loop = (step) => LOOPS.recv(CHANNELS.shared(), step);
  expect(await workBefore(stat(import.meta.dirname), loop)).toBeLessThan(1000);
});

// From Node 22 on, the first event on a port loads the HTTP client, which stalls a thread for 25 ms.
test('the loop is probed, and turned for an actor, without a message event', async () => {
  const printed = await run(`
    const { actor } = await import('ringway/bus');
    const uses = { on: 0, onmessage: 0 };
    const { on } = MessagePort.prototype;
    const { set } = Object.getOwnPropertyDescriptor(MessagePort.prototype, 'onmessage');
    Object.defineProperties(MessagePort.prototype, {
      on: { value(...args) { uses.on++; return on.apply(this, args); } },
      onmessage: { set(listener) { uses.onmessage++; set.call(this, listener); } },
    });
    const idler = actor({ wait: (_, { later }) => later(new Promise(() => {})) });
    await idler.send('wait');
    await idler.stop();
    const [tx, rx] = spsc.bounded(1);
    for (let i = 0; i < 1000 && tx.trySend(i); i++) await rx.recv();
    console.log(uses.on > 0, uses.onmessage);
  `);
  expect(printed).toBe('true 0');
});

// The reads of a socket come in one turn of the event loop, as these callbacks do.
test('a receiver is not held back while the event loop is busy with callbacks of its own', async () => {
  const source = `
    const [tx, rx] = spsc.bounded(64, { overflow: 'drop-newest' });
    for (let read = 0; read < 30; read++) {
      setImmediate(() => {
        globalThis.ms++;
        tx.trySendMany(new Array(50).fill(read));
      });
    }
    setImmediate(() => tx.close());
    let count = 0;
    for await (const _ of rx) count++;
    console.log(count);
  `;
  expect(await run(source, 'globalThis.ms = 0; performance.now = () => ms')).toBe('1500');
});
