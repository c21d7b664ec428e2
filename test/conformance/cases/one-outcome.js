import { AbortError, TimeoutError } from 'ringway';
import { equal, ok } from '../support/assert.js';
import { sorted, untilClosed } from '../support/forms.js';
import { waiting } from '../support/kinds.js';
import { behaviour, dice } from '../support/suite.js';
import { job, results, several, start } from '../support/threads.js';

const test = behaviour('exactly one outcome');

/** Makes `call(options)` with a limit that is about to strike. */
function hurried(below, call) {
  if (below(3) === 0) return call({ timeout: below(2) });
  const controller = new AbortController();
  const promise = call({ signal: controller.signal });
  const schedule = [(abort) => abort(), queueMicrotask, setTimeout][below(3)];
  schedule(() => controller.abort());
  return promise;
}

function assertGaveUp(error) {
  if (!(error instanceof TimeoutError || error instanceof AbortError)) throw error;
}

const sendInAHurry = job(async ({ tx, id }, { canBlock }) => {
  const below = dice(id);
  const accepted = [];
  for (let round = 0; round < 120; round++) {
    const values = Array.from({ length: 1 + below(3) }, (_, i) => id * 1000 + round * 3 + i);
    try {
      if (canBlock && below(4) === 0) tx.sendManySync(values, { timeout: below(3) / 10 });
      else if (values.length === 1) await hurried(below, (limit) => tx.send(values[0], limit));
      else await hurried(below, (limit) => tx.sendMany(values, limit));
      accepted.push(...values);
    } catch (error) {
      assertGaveUp(error);
      ok(error.unsent.length > 0, 'a send failed with nothing unsent');
      equal(error.unsent, values.slice(-error.unsent.length), 'unsent');
      accepted.push(...values.slice(0, -error.unsent.length));
    }
  }
  await tx.send(-1 - id);
  tx.close();
  return [...accepted, -1 - id];
});

const receiveInAHurry = job(({ rx, id }, { canBlock }) => {
  const below = dice(100 + id);
  return untilClosed(async () => {
    try {
      if (canBlock && below(4) === 0) return [rx.recvSync({ timeout: below(3) / 10 })];
      if (below(2) === 0) return await hurried(below, (limit) => rx.recvMany(3, limit));
      return [await hurried(below, (limit) => rx.recv(limit))];
    } catch (error) {
      assertGaveUp(error);
      return [];
    }
  });
});

test('under timeouts and aborts, what arrives is what was accepted', waiting, async (kind) => {
  const [tx, rx] = kind.open(2);
  const [received, accepted] = await Promise.all([
    results(several(rx, 2).map((rx, id) => start(kind, receiveInAHurry, { rx, id }))),
    results(several(tx, 2).map((tx, id) => start(kind, sendInAHurry, { tx, id }))),
  ]);
  for (const values of kind.fansOut ? received : [received.flat()]) {
    equal(sorted(values), sorted(accepted.flat()));
  }
});
