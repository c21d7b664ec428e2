import { ClosedError, mpsc } from 'ringway';
import { equal, outcome, rejects } from '../support/assert.js';
import { drain } from '../support/forms.js';
import { onlyShared, queues, shared, waiting } from '../support/kinds.js';
import { behaviour } from '../support/suite.js';

const test = behaviour('code that runs inside a send');
const copying = onlyShared(queues).filter((kind) => !kind.numeric);

/** A value that calls `act` the first time it is read, and arrives as `{ id }`. */
function trap(id, act) {
  let isSprung = false;
  return {
    get id() {
      if (!isSprung) {
        isSprung = true;
        act();
      }
      return id;
    },
  };
}

test('a getter may send on the same handle', copying, (kind) => {
  const [tx, rx] = kind.open();
  tx.trySend(kind.of(trap('outer', () => tx.trySend(kind.of({ id: 'inner' })))));
  equal(rx.tryRecvMany(9), [kind.of({ id: 'inner' }), kind.of({ id: 'outer' })]);
});

const filling = copying.filter((kind) => waiting.includes(kind));

test('a last receiver that leaves a full channel makes no room', filling, async (kind) => {
  const [tx, rx] = kind.openFull();
  await rejects(tx.send(trap(1, () => rx.close('gone'))), ClosedError, { cause: 'gone' });
});

const variable = shared.filter((kind) => !kind.numeric);

test('a getter that closes or aborts leaves exactly one outcome', variable, async (kind) => {
  for (const act of [(tx) => tx.close(), (_, controller) => controller.abort()]) {
    for (const hasToWait of waiting.includes(kind) ? [false, true] : [false]) {
      const [tx, rx, held] = hasToWait ? kind.openFull(1) : [...kind.open(), []];
      const controller = new AbortController();
      const early = hasToWait ? undefined : drain(rx);
      const value = trap(1, () => act(tx, controller));
      const sent = outcome(tx.send(kind.of(value), { signal: controller.signal }));
      const received = early ?? drain(rx);
      const { status } = await sent;
      tx.close();
      equal(await received, status === 'rejected' ? held : [...held, kind.of({ id: 1 })]);
    }
  }
});

test("a user's codec may log to another channel at every step", variable, async (kind) => {
  const [log, logged] = mpsc.shared(64);
  const note = (step, result) => [log.trySend({ step }), result][1];
  const chatty = {
    size: () => note('size', 4),
    write: (value, bytes) => note('write', bytes).fill(value),
    read: (bytes) => note('read', bytes).join(),
  };
  const [tx, rx] = kind.open(1, { codec: chatty });
  const [received] = await Promise.all([rx.recv(), tx.send(kind.of(7))]);
  equal(received, kind.of('7,7,7,7'));
  const steps = new Set(logged.tryRecvMany(64).map(({ step }) => step));
  equal(steps, new Set(['size', 'write', 'read']));
});
