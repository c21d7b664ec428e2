import { after, ClosedError, EMPTY, mpsc, select, tick, trySelect } from 'ringway';
import { equal, ok, outcome, rejects, same, throws, turn } from '../support/assert.js';
import { take } from '../support/forms.js';
import { all } from '../support/kinds.js';
import { behaviour } from '../support/suite.js';

const test = behaviour('after and tick');

test('after gives one message, no sooner than asked, and is then closed', async () => {
  const began = performance.now();
  const timer = after(20);
  equal(typeof (await timer.recv()), 'number');
  ok(performance.now() - began >= 18, 'it came early');
  await rejects(timer.recv(), ClosedError);
});

test('after counts from its creation, whether or not anyone waits', async () => {
  const timer = after(2);
  await turn(10);
  equal(trySelect({ timer }).closed, false);
  same(after(60_000).tryRecv(), EMPTY);
});

test('tick repeats, keeps one missed tick and counts the rest', async () => {
  const began = performance.now();
  const ticks = tick(4);
  await take(ticks, 3);
  ok(performance.now() - began >= 9, 'they came early');
  await turn(30);
  equal(ticks.length, 1);
  ticks.tryRecv();
  ok(ticks.dropped >= 4, `it counted ${ticks.dropped} missed ticks`);
});

test('closing a clock ends the wait on it', async () => {
  for (const clock of [after(60_000), tick(60_000)]) {
    const chosen = select({ clock });
    clock.close();
    equal((await chosen).closed, true);
  }
});

test('a clock wins against an idle channel, and loses to a message', all, async (kind) => {
  const [tx, rx] = kind.open();
  equal((await select({ rx, late: after(1) })).key, 'late');
  equal((await select({ rx, beat: tick(1) })).key, 'beat');
  const chosen = select({ rx, late: after(60_000), beat: tick(60_000) });
  await tx.send(kind.of(1));
  equal((await chosen).value, kind.of(1));
});

test('one deadline serves a whole loop of selects', async () => {
  const [tx, rx] = mpsc.unbounded();
  const deadline = after(5);
  let rounds = 0;
  do {
    tx.trySend(rounds++);
  } while ((await select({ rx, deadline })).key === 'rx');
  equal([deadline.isClosed, rx.tryRecv()], [true, rounds - 1]);
});

test('a bad duration is refused', () => {
  for (const ms of [-1, Number.NaN, '5', undefined]) {
    throws(() => after(ms), RangeError);
    throws(() => tick(ms), RangeError);
  }
  throws(() => tick(0), RangeError);
});

test('neither a timeout nor a clock is ever early', async () => {
  const [, rx] = mpsc.bounded(1);
  const waits = [(ms) => outcome(rx.recv({ timeout: ms })), (ms) => after(ms).recv()];
  for (let round = 0; round < 60; round++) {
    const [ms, began] = [1 + (round % 3) * 0.9, performance.now()];
    await waits[round % 2](ms);
    // The margin is for the rounding of the subtraction alone.
    ok(performance.now() - began >= ms - 1e-6, `${ms} ms came early`);
  }
});
