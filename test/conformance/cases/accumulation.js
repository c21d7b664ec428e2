import { AbortError, after, mpsc, select, TimeoutError } from 'ringway';
import { equal, ok, outcome, rejects, turn } from '../support/assert.js';
import { sum } from '../support/forms.js';
import { all, shared } from '../support/kinds.js';
import { afterCase, behaviour, host, need } from '../support/suite.js';

const test = behaviour('nothing accumulates');

/** Until the case ends, `object[name]` tells `observe(result, args)` of each call. */
function spy(object, name, observe) {
  const real = object[name];
  object[name] = (...args) => {
    const result = real.apply(object, args);
    observe(result, args);
    return result;
  };
  afterCase(() => {
    object[name] = real;
  });
}

/** Waits on `rx` that succeed, are aborted, and lose a select. */
async function exercise(kind, tx, rx, options) {
  const [otherTx, other] = mpsc.bounded(1);
  for (let i = 0; i < 50; i++) {
    const lost = select({ rx, other, late: after(60_000) }, options);
    otherTx.trySend(i);
    await lost;
    const controller = new AbortController();
    const aborted = rejects(rx.recv({ ...options, signal: controller.signal }), AbortError);
    controller.abort();
    await aborted;
    if (kind.topology === 'oneshot') continue;
    await Promise.all([rx.recv(options), tx.send(kind.of(i), options)]);
  }
}

test('no abort listener stays on a signal', all, async (kind) => {
  const { signal } = new AbortController();
  const counts = { added: 0, removed: 0 };
  spy(signal, 'addEventListener', () => counts.added++);
  spy(signal, 'removeEventListener', () => counts.removed++);
  const [tx, rx] = kind.open();
  await exercise(kind, tx, rx, { signal });
  await rejects(rx.recv({ signal, timeout: 0 }), TimeoutError);
  ok(counts.added > 0, 'no call listened');
  equal(counts.removed, counts.added, 'listeners removed');
});

test('no timer outlives its call', all, async (kind) => {
  const live = new Set();
  let started = 0;
  spy(globalThis, 'setTimeout', (id, [, ms]) => ms > 50_000 && ++started && live.add(id));
  spy(globalThis, 'clearTimeout', (_, [id]) => live.delete(id));
  await exercise(kind, ...kind.open(), { timeout: 60_000 });
  ok(started > 0, 'no call set a timer');
  equal(live.size, 0, 'timers left');
});

test('native waitAsync registrations do not pile up', shared, async (kind) => {
  const [tx, rx] = kind.open();
  const words = new Map();
  spy(Atomics, 'waitAsync', (_, [array, index]) => {
    if (!words.has(array)) words.set(array, new Set());
    words.get(array).add(index);
  });
  await exercise(kind, tx, rx, undefined);
  for (let i = 0; i < 10; i++) await rejects(rx.recv({ timeout: 0 }), TimeoutError);
  const left = [...words].flatMap(([array, all]) => [...all].map((i) => Atomics.notify(array, i)));
  ok(words.size > 0, 'no call parked');
  ok(sum(left) <= 3, `${sum(left)} registrations are left`);
});

async function assertCollected(references) {
  // A WeakRef holds its target until the turn ends, and some collectors scan stale stack slots.
  for (let round = 0; round < 10 && references.some((each) => each.deref()); round++) {
    await turn();
    gc();
  }
  equal(references.filter((each) => each.deref()).length, 0, 'values still referenced');
}

const holding = all.filter((kind) => !kind.numeric && kind.topology !== 'watch');

test('no value is referenced once it is delivered, refused or released', async () => {
  need('gc');
  const references = [];
  const fresh = (kind) => {
    const value = {};
    references.push(new WeakRef(value));
    return kind.of(value);
  };
  const senders = [];
  const use = async (kind) => {
    const [tx, rx] = kind.open(2);
    const [message] = await Promise.all([rx.recv(), tx.send(fresh(kind))]);
    references.push(new WeakRef(kind.read(message)));
    const [abandoned, gone] = kind.open(2);
    await outcome(abandoned.sendMany([fresh(kind), fresh(kind), fresh(kind)], { timeout: 0 }));
    gone.close();
    senders.push(tx, abandoned);
  };
  for (const kind of holding) if (!(kind.shared && host.lacks.sharing)) await use(kind);
  await assertCollected(references);
  ok(senders.length > 0, 'no channel was kept alive');
});
