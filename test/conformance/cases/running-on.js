import { attach, EMPTY, revoke } from 'ringway';
import { equal, outcome, same, throws, turn } from '../support/assert.js';
import { shared } from '../support/kinds.js';
import { newFlag, RELEASED, RUNNING, release, stalled, stalling } from '../support/stalling.js';
import { behaviour, need, Skip } from '../support/suite.js';
import { job, parked, start } from '../support/threads.js';

// On Deno and in browsers, a worker may be in the middle of a call when it is revoked.
const test = behaviour('a revoked worker that runs on');
const blocking = behaviour('blocking, behind a worker that is stopped in a call');
const sized = shared.filter((kind) => kind.manySenders && !kind.numeric);
const queues = sized.filter(
  (kind) => kind.overflow === 'wait' && kind.form === 'bounded' && !kind.single,
);
const [mpsc, mpmc] = ['mpsc', 'mpmc'].map((name) => queues.filter((k) => k.topology === name));

const timeout = 20_000;

const stallInCall = job(async ({ token, flag, step }, { kind }) => {
  // On Node a worker has stopped by the time anyone is told. This one plays a worker of the web.
  const isPlayed = !('WorkerGlobalScope' in globalThis || 'Deno' in globalThis);
  if (isPlayed) globalThis.WorkerGlobalScope = Object;
  const handle = attach(token, { codec: stalling(step, flag) });
  if (isPlayed) delete globalThis.WorkerGlobalScope;
  const { reason } = await outcome(handle.send?.(kind.of(1)) ?? handle.recv());
  return reason?.name;
});

function open(kind, capacity, options) {
  if ('Bun' in globalThis || !Atomics.waitAsync)
    throw new Skip('no way to tell that a thread lives');
  return kind.open(capacity, { codec: stalling(), maxMessageBytes: 64, ...options });
}

function needStopping() {
  if ('Deno' in globalThis) throw new Skip('Deno never stops a worker in the middle of a call');
}

function needStoppingWhileBlocked() {
  need('blocking');
  needStopping();
  if (globalThis.navigator?.userAgent.includes('Chrome'))
    throw new Skip("Chromium stops a busy worker from its parent's event loop");
}

/** Has a worker stall in a call on a clone of `handle`. */
async function stallOn(kind, handle) {
  const [token, flag] = [handle.clone().transfer(), newFlag()];
  const run = start(kind, stallInCall, { token, flag, step: handle.send ? 'write' : 'read' });
  await stalled(flag, run);
  const end = () => {
    // In this order, so that it is sure to be alive when `revoke` looks.
    revoke(token);
    run.terminate();
  };
  return { ...run, token, flag, end };
}

test('keeps the bytes that it is still writing, and sends nothing', sized, async (kind) => {
  const [tx, rx] = open(kind, 1, { handles: 2 });
  const { token, flag, result } = await stallOn(kind, tx);
  revoke(token);
  throws(() => tx.clone(), RangeError, { message: /handles/ });
  const isSent = tx.trySend(kind.of(2));
  release(flag);
  same(await result, 'ClosedError');
  const received = rx.tryRecvMany(4).map((each) => kind.read(each));
  equal(received, isSent && kind.overflow !== 'drop-newest' ? [2] : []);
  // The worker lets go as soon as its event loop turns.
  while ((await outcome((async () => tx.clone().close())())).status === 'rejected') await turn();
});

test('gives its room to a waiting send once it has stopped', mpsc, async (kind) => {
  needStopping();
  const [tx, rx] = open(kind, 1);
  (await stallOn(kind, tx)).end();
  await tx.send(2, { timeout });
  same(rx.tryRecv(), 2);
});

blocking('a send gets the room that it had claimed', queues, async (kind) => {
  needStoppingWhileBlocked();
  const [tx, rx] = open(kind, 1);
  (await stallOn(kind, tx)).end();
  tx.sendSync(2, { timeout });
  same(rx.tryRecv(), 2);
});

blocking('a send gets the room that it was reading', mpmc, async (kind) => {
  needStoppingWhileBlocked();
  const [tx, rx] = open(kind, 1, { bytes: 64 });
  tx.sendSync(1);
  (await stallOn(kind, rx)).end();
  tx.sendSync(2, { timeout });
  same(rx.tryRecv(), 2);
});

for (const wait of ['sleep', 'spin']) {
  blocking(`a receive gets past its claim, with wait: '${wait}'`, mpsc, async (kind) => {
    needStoppingWhileBlocked();
    const [tx, rx] = open(kind, 2, { wait });
    const { end } = await stallOn(kind, tx);
    tx.sendSync(2);
    end();
    same(rx.recvSync({ timeout }), 2);
  });
}

blocking('a loop of try forms gets past its claim', mpsc, async (kind) => {
  needStoppingWhileBlocked();
  const [tx, rx] = open(kind, 2);
  const { end } = await stallOn(kind, tx);
  same(tx.trySend(2), true);
  end();
  let value = EMPTY;
  for (const limit = Date.now() + timeout; value === EMPTY && Date.now() < limit; )
    value = rx.tryRecv();
  same(value, 2);
});

const sendAndTell = job(async ({ token, flag, form }, { ready }) => {
  const tx = attach(token, { codec: stalling() });
  ready();
  await tx[form](2, { timeout });
  release(flag);
  tx.close();
});

for (const form of ['send', 'sendSync']) {
  blocking(`another thread's ${form} needs no help from the revoker`, mpsc, async (kind) => {
    needStoppingWhileBlocked();
    const [tx, rx] = open(kind, 1);
    const { end } = await stallOn(kind, tx);
    const flag = newFlag();
    const other = start(kind, sendAndTell, { token: tx.clone().transfer(), flag, form });
    await parked(other);
    end();
    Atomics.wait(flag, 0, RUNNING, timeout);
    same(Atomics.load(flag, 0), RELEASED);
    await other.result;
    same(rx.tryRecv(), 2);
  });
}
