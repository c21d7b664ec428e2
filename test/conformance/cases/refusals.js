import { attach, codec, DecodeError, EncodeError, MessageTooLargeError } from 'ringway';
import { equal, ok, rejects, throws } from '../support/assert.js';
import { sendForms, take } from '../support/forms.js';
import { onlyShared, queues, shared, waiting } from '../support/kinds.js';
import { behaviour } from '../support/suite.js';
import { job, start } from '../support/threads.js';

const test = behaviour('refused messages');
const variable = shared.filter((kind) => !kind.numeric);

async function assertUsable(kind, tx, rx, value = 1) {
  const [received] = await Promise.all([rx.recv(), tx.send(kind.of(value))]);
  equal([received, rx.dropped], [kind.of(value), 0]);
}

test('a value that the codec cannot carry is an EncodeError', shared, async (kind) => {
  const [tx, rx] = kind.open();
  const received = rx.recv();
  for (const value of kind.numeric ? ['1', 1.5, 2 ** 31, null] : [{ list: [0, () => {}] }]) {
    const unsent = [kind.of(value)];
    for (const send of Object.values(sendForms)) {
      const path = kind.numeric ? /value/ : /list\[1\]/;
      await rejects(send(tx, unsent), EncodeError, { unsent, path });
    }
  }
  await tx.send(kind.of(1));
  equal(await received, kind.of(1));
});

test(
  'a batch stops at the bad value, and gives back the rest',
  onlyShared(queues),
  async (kind) => {
    const [tx, rx] = kind.open();
    const batch = [1, Symbol('bad'), 3].map((value) => kind.of(value));
    await rejects(tx.sendMany(batch), EncodeError, { unsent: batch.slice(1) });
    throws(() => tx.trySendMany(batch), EncodeError, { unsent: batch.slice(1) });
    equal(rx.tryRecvMany(9), [batch[0], batch[0]]);
  },
);

test('a bad value that had to wait holds up no later send', onlyShared(waiting), async (kind) => {
  const [tx, rx, held] = kind.openFull();
  const calls = [rejects(tx.send(Symbol('bad')), EncodeError), tx.send(1)];
  equal(await take(rx, held.length + 1), [...held, 1]);
  await Promise.all(calls);
});

test(
  'a message over the limit names its size, the limit and the option',
  variable,
  async (kind) => {
    const [tx, rx] = kind.open(2, { maxMessageBytes: 100 });
    const message = kind.of('x'.repeat(101));
    const fields = { limit: 100, message: /100 .*maxMessageBytes/, unsent: [message] };
    const { size } = await rejects(tx.send(message), MessageTooLargeError, fields);
    ok(size > 100, `its size is given as ${size}`);
    await assertUsable(kind, tx, rx);
  },
);

const modest = variable.filter(
  (kind) => kind.form === 'rendezvous' || ['topic', 'watch'].includes(kind.topology),
);

test('the default limit is 1 MiB where each handle has room of its own', modest, async (kind) => {
  const [tx, rx] = kind.open(2, { codec: codec.bytes });
  const tooLarge = kind.of(new Uint8Array(2 ** 20 + 1));
  await rejects(tx.send(tooLarge), MessageTooLargeError, { limit: 2 ** 20 });
  const room = kind.topology === 'topic' ? 2 ** 20 - 64 : 2 ** 20;
  await assertUsable(kind, tx, rx, new Uint8Array(room).fill(7));
});

/** One byte a value. It fails at the step that the value names. */
const touchy = {
  size: (value) => (value === 10 ? fail('size') : 1),
  write(value, bytes) {
    bytes[0] = value === 11 ? fail('write') : value;
  },
  read: (bytes) => (bytes[0] === 12 ? fail('read') : bytes[0]),
};

function fail(step) {
  throw new SyntaxError(step);
}

test("a user's codec that throws never wedges the ring", variable, async (kind) => {
  const [tx, rx] = kind.open(1, { codec: touchy });
  for (let lap = 0; lap < 3; lap++) {
    await rejects(tx.send(kind.of(10)), EncodeError, { cause: new SyntaxError('size') });
    await rejects(tx.send(kind.of(11)), EncodeError, { cause: new SyntaxError('write') });
    if (kind.topology === 'oneshot') continue;
    const failed = rejects(rx.recv(), DecodeError, { cause: new SyntaxError('read') });
    await tx.send(kind.of(12));
    await failed;
  }
  await assertUsable(kind, tx, rx);
});

test('a message that cannot be read costs a batch no other', onlyShared(queues), async (kind) => {
  const [tx, rx] = kind.open(4, { codec: touchy });
  tx.trySendMany([1, 12, 2].map((value) => kind.of(value)));
  equal(await rx.recvMany(9), [kind.of(1)]);
  await rejects(rx.recvMany(9), DecodeError);
  equal(await rx.recvMany(9), [kind.of(2)]);
});

const sendThrough = job(async ({ token }, { kind }) => {
  throws(() => attach(token), TypeError, { message: /codec/ });
  await attach(token, { codec: touchy }).send(kind.of(7));
});

test("a user's codec is passed again on the other side", variable, async (kind) => {
  const [tx, rx] = kind.open(1, { codec: touchy });
  const run = start(kind, sendThrough, { token: tx.transfer() });
  const [received] = await Promise.all([rx.recv(), run.result]);
  equal(received, kind.of(7));
});
