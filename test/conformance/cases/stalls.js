import { attach, ClosedError } from 'ringway';
import { equal, isError, outcome, pending, turn } from '../support/assert.js';
import { drain } from '../support/forms.js';
import { shared } from '../support/kinds.js';
import { newFlag, release, stalled, stalling } from '../support/stalling.js';
import { behaviour } from '../support/suite.js';
import { job, start } from '../support/threads.js';

const test = behaviour('a thread that stalls in its codec');
const variable = shared.filter((kind) => !kind.numeric);

/** Runs `body` on a worker with the token of `end`, and `meanwhile` for as long as that stalls. */
async function whileStalled(kind, body, end, meanwhile) {
  const flag = newFlag();
  const run = start(kind, body, { token: end.transfer(), flag });
  await stalled(flag, run);
  await meanwhile();
  release(flag);
  return run.result;
}

function open(kind) {
  return kind.open(2, { codec: stalling(), maxMessageBytes: 128 });
}

const readSlowly = job(({ token, flag }) =>
  attach(token, { codec: stalling('read', flag) }).recv(),
);
const reusable = variable.filter((kind) => kind.topology !== 'oneshot');

test('what it is reading is not overwritten', reusable, async (kind) => {
  const [tx, rx] = open(kind);
  const sent = tx.send(kind.of(1));
  const other = rx.clone?.();
  const received = await whileStalled(kind, readSlowly, rx, () => {
    for (let i = 2; i < 250; i++) {
      tx.trySend(kind.of(i));
      other?.tryRecv();
    }
  });
  equal(received, kind.of(1));
  await sent;
});

const writeSlowly = job(async ({ token, flag }, { kind }) => {
  const tx = attach(token, { codec: stalling('write', flag) });
  const { status, reason } = await outcome(tx.send(kind.of(1)));
  if (status === 'rejected') isError(reason, ClosedError, { unsent: [kind.of(1)] });
  tx.close();
  return status === 'rejected' ? [] : [kind.of(1)];
});

test('what it is writing is not seen early', variable, async (kind) => {
  const [tx, rx] = open(kind);
  const received = drain(rx);
  await whileStalled(kind, writeSlowly, tx, () => pending(received));
  equal(await received, [kind.of(1)]);
});

test('a seal in the middle of its send leaves exactly one outcome', variable, async (kind) => {
  const [tx, rx] = open(kind);
  const received = drain(rx);
  const accepted = await whileStalled(kind, writeSlowly, tx, () => {
    rx.seal();
    return turn();
  });
  equal(await received, accepted);
});
