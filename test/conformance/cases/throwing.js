import { mpsc, select, sendAll, sendTo } from 'ringway';
import { equal, ok, outcome } from '../support/assert.js';
import { drain } from '../support/forms.js';
import { all } from '../support/kinds.js';
import { behaviour } from '../support/suite.js';

const test = behaviour('an argument that throws');

const TRAPS = ['get', 'has', 'ownKeys', 'getOwnPropertyDescriptor', 'getPrototypeOf', 'set'];

/** Gives `spoil`, which makes proxies whose traps all throw once they have been sprung `after` times. */
function fuse(after) {
  const state = { left: after };
  const trapFor = (name) => (target, key, value) => {
    if (state.left-- <= 0) throw new Error('sprung');
    // A signal's getters and methods work only on the signal itself.
    if (name !== 'get') return Reflect[name](target, key, value);
    const found = target[key];
    return target instanceof AbortSignal && typeof found === 'function'
      ? found.bind(target)
      : found;
  };
  const handler = Object.fromEntries(TRAPS.map((name) => [name, trapFor(name)]));
  return Object.assign(state, { spoil: (target) => new Proxy(target, handler) });
}

const limited = (spoil) => spoil({ timeout: 1, signal: spoil(new AbortController().signal) });

/** Each touches what `spoil` gives it. Sends send 1, if anything, and none waits for long. */
const CALLS = {
  'a batch': (tx, _, spoil, one) => tx.sendMany(spoil([one, one, one, one]), { timeout: 1 }),
  'a batch, tried': (tx, _, spoil, one) => tx.trySendMany(spoil([one, one])),
  'a batch, blocking': (tx, _, spoil, one) =>
    tx.sendManySync(spoil([one, one, one]), { timeout: 0 }),
  "a send's options": (tx, _, spoil, one) => tx.sendMany([one, one, one], limited(spoil)),
  "a receive's options": (_, rx, spoil) => rx.recv(limited(spoil)),
  "ready's options": (_, rx, spoil) => rx.ready(limited(spoil)),
  'the arms of a select': (tx, _, spoil, one) =>
    select(spoil({ idle: mpsc.bounded(1)[1], tx: spoil(sendTo(tx, one)) }), spoil({ timeout: 1 })),
  'an iterator': (tx, _, spoil, one) => {
    const values = [one].values();
    const source = spoil({ [Symbol.iterator]: () => spoil({ next: () => spoil(values.next()) }) });
    // It closes the sender that it is given.
    const own = tx.clone?.();
    const signal = AbortSignal.timeout(1);
    return own && sendAll(source, own, { signal }).finally(() => own.close());
  },
  'a reason': (tx, _, spoil) => tx.clone?.().close(spoil(new Error('why'))),
};

const reusable = all.filter((kind) => !kind.single && !kind.numeric && kind.overflow === 'wait');

for (const [name, call] of Object.entries(CALLS)) {
  test(`${name} leaves this channel and others working`, reusable, async (kind) => {
    // The fuse is made longer until the call no longer reaches its end.
    for (let after = 0, left = -1; left < 0 && after < 40; after++) {
      const [tx, rx] = kind.open(2);
      const trap = fuse(after);
      await outcome((async () => call(tx, rx, trap.spoil, kind.of(1)))());
      left = trap.left;
      trap.left = Infinity;

      const [otherTx, otherRx] = mpsc.bounded(1);
      const woken = otherRx.recv();
      otherTx.trySend('awake');
      equal(await woken, 'awake');
      const received = drain(rx);
      await tx.send(kind.of(2));
      tx.close();
      ok(/^(1,)*2$/.test(`${await received}`), `after ${after} traps, ${await received} arrived`);
    }
  });
}
