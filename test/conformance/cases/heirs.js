import { attach, ClosedError, codec, EMPTY, revoke } from 'ringway';
import { equal, outcome, pending, rejects, same, throws, turn } from '../support/assert.js';
import { drain } from '../support/forms.js';
import { onlyShared, rendezvous, shared } from '../support/kinds.js';
import { behaviour } from '../support/suite.js';

// With `handles: 2`, a clone that is made after a handle has gone takes over its memory.
const test = behaviour('the heir to a closed or revoked handle');
const manySenders = shared.filter((kind) => kind.manySenders);
const sized = manySenders.filter((kind) => !kind.numeric);

async function carries(kind, tx, rx, value = 2) {
  const [received] = await Promise.all([rx.recv(), tx.send(kind.of(value))]);
  equal(received, kind.of(value));
}

test('is not handed over by a transfer() of the old one', manySenders, async (kind) => {
  const [tx, rx] = kind.open(2, { handles: 2 });
  const token = tx.clone().transfer();
  const old = attach(token);
  revoke(token);
  const heir = tx.clone();
  throws(() => old.transfer(), ClosedError);
  revoke(token);
  await carries(kind, heir, rx);
});

test('keeps its message, and its place in the queue', onlyShared(rendezvous), async (kind) => {
  const [tx, rx] = kind.open(0, { handles: 2 });
  const token = rx.clone().transfer();
  const old = attach(token);
  const stale = outcome(old.recv());
  revoke(token);
  const heir = rx.clone();
  const received = heir.recv();
  await rejects(
    stale.then(({ reason }) => Promise.reject(reason)),
    ClosedError,
  );
  await pending(received);
  same(tx.trySend(1), true);
  throws(() => old.tryRecv(), ClosedError);
  equal(await received, 1);
});

test('is untouched by a send whose getter closed the old one', sized, async (kind) => {
  // A rendezvous reads the value once to try, and once more to wait.
  for (const reading of kind.form === 'rendezvous' ? [1, 2, 3] : [1]) {
    const [tx, rx] = kind.open(2, { handles: 2 });
    const old = tx.clone();
    let [heir, readings] = [undefined, 0];
    const value = {
      get id() {
        if (++readings < reading || heir !== undefined) return 1;
        old.close();
        heir = tx.clone();
        return 1;
      },
    };
    await rejects(old.send(kind.of(value)), ClosedError);
    same(rx.tryRecv(), EMPTY);
    await carries(kind, heir, rx);
  }
});

test('is untouched by a batch whose getter moved the old one', shared, async (kind) => {
  const [tx, rx] = kind.open(2);
  let heir;
  const batch = {
    length: 1,
    get 0() {
      heir ??= attach(tx.transfer());
      return kind.of(1);
    },
  };
  throws(() => tx.trySendMany(batch), ClosedError);
  await carries(kind, heir, rx);
});

test('cannot be made until a codec that closed the old one has returned', sized, async (kind) => {
  let refusal;
  const closing = {
    ...codec.i8,
    write(value, bytes) {
      codec.i8.write(value, bytes);
      if (value !== 1) return;
      old.close();
      refusal = throws(() => tx.clone(), RangeError, { message: /handles/ });
    },
  };
  const [tx, rx] = kind.open(2, { handles: 2, codec: closing });
  const old = tx.clone();
  const received = drain(rx);
  const { status } = await outcome(old.send(kind.of(1)));
  await turn();
  tx.clone().close();
  tx.close();
  equal(
    [await received, refusal?.name],
    [status === 'fulfilled' ? [kind.of(1)] : [], 'RangeError'],
  );
});
