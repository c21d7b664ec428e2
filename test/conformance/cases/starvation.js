import { select } from 'ringway';
import { ok } from '../support/assert.js';
import { all } from '../support/kinds.js';
import { behaviour } from '../support/suite.js';

const test = behaviour('the event loop');

const SPINS = {
  'send and recv': async (tx, rx, message) =>
    void (await Promise.all([tx.send(message), rx.recv()])),
  batches: async (tx, rx, message) =>
    void (await Promise.all([tx.sendMany([message]), rx.recvMany(2)])),
  select: async (tx, rx, message) => void (await Promise.all([select({ rx }), tx.send(message)])),
};

const reusable = all.filter((kind) => kind.topology !== 'oneshot');

test('a loop that never has to wait still lets a timer run', reusable, async (kind) => {
  const [tx, rx] = kind.open();
  for (const [name, spin] of Object.entries(SPINS)) {
    let hasFired = false;
    setTimeout(() => {
      hasFired = true;
    });
    // No watchdog could fire in a starved loop, so the loop has its own.
    const limit = performance.now() + 5000;
    while (!hasFired && performance.now() < limit) await spin(tx, rx, kind.of(1));
    ok(hasFired, `${name} starved the timer`);
  }
});
