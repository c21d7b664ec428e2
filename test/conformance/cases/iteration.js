import { AbortError, ClosedError } from 'ringway';
import { equal, rejects, throws } from '../support/assert.js';
import { all, lossless, onlyShared, queues } from '../support/kinds.js';
import { behaviour } from '../support/suite.js';
import { job, start } from '../support/threads.js';

const test = behaviour('iteration');

test('yields every message, and ends when the channel closes', lossless, async (kind) => {
  const [tx, rx] = kind.open(2);
  tx.sendMany(kind.range(0, 9)).then(() => tx.close());
  const seen = [];
  for await (const message of rx) seen.push(message);
  equal(seen, kind.range(0, 9));
});

const LOOPS = {
  async break(rx, options) {
    for await (const _ of rx.values(options)) break;
  },
  async throw(rx, options) {
    const loop = async () => {
      for await (const _ of rx.values(options)) throw new SyntaxError('in the body');
    };
    await rejects(loop(), SyntaxError);
  },
  async abort(rx, options) {
    const controller = new AbortController();
    const loop = async () => {
      for await (const _ of rx.values({ ...options, signal: controller.signal }))
        controller.abort();
    };
    await rejects(loop(), AbortError);
  },
  'break from valuesSync'(rx, options) {
    for (const _ of rx.valuesSync(options)) break;
  },
};

for (const [how, loop] of Object.entries(LOOPS)) {
  test(`leaving by ${how} closes the receiver, unless preventClose`, queues, async (kind) => {
    const [tx, rx] = kind.open();
    tx.trySendMany(kind.range(0, 4));
    await loop(rx, { preventClose: true });
    equal([rx.tryRecv(), rx.length], [kind.of(1), 2], 'the loop read no further than it yielded');
    await loop(rx, undefined);
    equal([rx.isClosed, tx.isClosed], [true, true]);
  });
}

test('a signal ends a loop that is waiting', all, async (kind) => {
  const [tx, rx] = kind.open();
  const controller = new AbortController();
  const next = rx.values({ signal: controller.signal }).next();
  controller.abort('stop');
  await rejects(next, AbortError, { cause: 'stop' });
  equal(tx.isClosed, true);
});

test('return() ends a waiting next(), which then takes nothing', all, async (kind) => {
  const [tx, rx] = kind.open();
  const values = rx.values({ preventClose: true });
  const next = values.next();
  await values.return();
  const sent = tx.send(kind.of(1));
  equal([(await next).done, (await values.next()).done], [true, true]);
  equal(await rx.recv(), kind.of(1));
  await sent;
});

test('valuesSync drains, then ends or throws the reason', queues, (kind) => {
  for (const cause of [undefined, 'failed']) {
    const [tx, rx] = kind.open();
    tx.trySendMany(kind.range(0, 3));
    tx.close(cause);
    const seen = [];
    const loop = () => {
      for (const message of rx.valuesSync()) seen.push(message);
    };
    if (cause === undefined) loop();
    else throws(loop, ClosedError, { cause });
    equal(seen, kind.range(0, 3));
  }
});

const collect = job(({ rx }) => [...rx.valuesSync()]);

test('valuesSync blocks a worker until the channel closes', onlyShared(lossless), async (kind) => {
  const [tx, rx] = kind.open(2);
  const run = start(kind, collect, { rx });
  await tx.sendMany(kind.range(0, 100));
  tx.close();
  equal(await run.result, kind.range(0, 100));
});
