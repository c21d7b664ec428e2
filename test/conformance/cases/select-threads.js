import { EMPTY, select, sendTo, spsc, TimeoutError, trySelect } from 'ringway';
import { equal, isError, outcome, rejects, same, turn } from '../support/assert.js';
import { sorted, untilClosed } from '../support/forms.js';
import { rendezvous, waiting } from '../support/kinds.js';
import { behaviour } from '../support/suite.js';
import { job, results, several, start } from '../support/threads.js';

const test = behaviour('select among busy partners');

const feed = job(async ({ tx, from, to }, { kind }) => {
  await tx.sendMany(kind.range(from, to));
  tx.close();
});

const gather = job(async ({ receivers }) => {
  const arms = { ...receivers };
  const received = [];
  while (Object.keys(arms).length > 0) {
    const { key, closed, value } = await select(arms);
    if (closed) delete arms[key];
    else received.push(value);
  }
  return received;
});

const scatter = job(async ({ senders, from, to }) => {
  for (let value = from; value < to; value++) {
    equal((await select({ ...senders.map((tx) => sendTo(tx, value)) })).closed, false);
  }
  for (const tx of senders) tx.close();
});

test('merges other threads and a local channel, losing nothing', waiting, async (kind) => {
  const channels = [kind.open(2), kind.open(2)];
  const runs = channels.map(([tx], i) =>
    start(kind, feed, { tx, from: i * 300, to: i * 300 + 300 }),
  );
  const [nearTx, near] = spsc.bounded(0);
  const fed = feed({ tx: nearTx, from: 600, to: 900 }, { kind });
  const received = await gather({ receivers: [...channels.map(([, rx]) => rx), near] });
  await Promise.all([fed, results(runs)]);
  for (const from of [0, 300, 600]) {
    const part = received.filter((value) => value >= from && value < from + 300);
    equal(part, kind.range(from, from + 300));
  }
});

test('spreads over other threads and a local channel, once a value', waiting, async (kind) => {
  const channels = [kind.open(1), kind.open(1)];
  const runs = channels.map(([, rx]) => start(kind, gather, { receivers: [rx] }));
  const [near, nearRx] = spsc.bounded(0);
  const slowly = untilClosed(() => turn().then(() => nearRx.recvMany(1)));
  await scatter({ senders: [...channels.map(([tx]) => tx), near], from: 0, to: 500 });
  equal(sorted([...(await results(runs)).flat(), ...(await slowly)]), kind.range(0, 500));
});

const exclusive = waiting.filter((kind) => !kind.fansOut);

test('selects that send meet selects that receive, once a value', exclusive, async (kind) => {
  const channels = [kind.open(1), kind.open(1), kind.open(1)];
  const share = (side) => {
    const ends = channels.map((each) => several(each[side], 2));
    return ends[0].map((_, i) => ends.map((each) => each[i]));
  };
  const gatherers = share(1).map((receivers) => start(kind, gather, { receivers }));
  const scatterers = share(0).map((senders, i) =>
    start(kind, scatter, { senders, from: i * 250, to: i * 250 + 250 }),
  );
  const [received] = await Promise.all([results(gatherers), results(scatterers)]);
  equal(sorted(received.flat()), kind.range(0, scatterers.length * 250));
});

const trade = job(async ({ tx, rx, id, timeout }) => {
  const log = { sent: [], received: [] };
  for (let value = id * 1000; value < id * 1000 + 200; ) {
    const result = await outcome(select({ sent: sendTo(tx, value), received: rx }, { timeout }));
    if (result.status === 'rejected') {
      isError(result.reason, TimeoutError, { unsent: [value] });
    } else {
      log[result.value.key].push(result.value.value ?? value);
      value++;
    }
  }
  return log;
});

async function assertTrades(kind, first, second) {
  for (const timeout of [undefined, 1]) {
    const [a, b] = await results([
      start(kind, trade, { ...first(), id: 0, timeout }),
      start(kind, trade, { ...second(), id: 1, timeout }),
    ]);
    equal([a.sent, b.sent], [b.received, a.received]);
  }
}

const cloneable = rendezvous.filter((kind) => kind.topology === 'mpmc');

test('two selects that each send and receive agree on every exchange', cloneable, (kind) => {
  const [[aTx, a], [bTx, b]] = [kind.open(), kind.open()];
  return assertTrades(
    kind,
    () => ({ tx: aTx.clone(), rx: b.clone() }),
    () => ({ tx: bTx.clone(), rx: a.clone() }),
  );
});

test('they agree on a single rendezvous too', cloneable, (kind) => {
  const [tx, rx] = kind.open();
  const both = () => ({ tx: tx.clone(), rx: rx.clone() });
  return assertTrades(kind, both, both);
});

test('a select never meets itself at a rendezvous', rendezvous, async (kind) => {
  const [tx, rx] = kind.open();
  same(trySelect({ out: sendTo(tx, 1), rx }), EMPTY);
  await rejects(select({ out: sendTo(tx, 1), rx }, { timeout: 5 }), TimeoutError);
});

test('a try form meets a select that waits at several rendezvous', rendezvous, async (kind) => {
  for (const chosen of [0, 1]) {
    const channels = [kind.open(), kind.open()];
    const run = start(kind, gather, { receivers: channels.map(([, rx]) => rx) });
    while (!channels[chosen][0].trySend(7)) await turn();
    for (const [tx] of channels) tx.close();
    equal(await run.result, [7]);
  }
});
