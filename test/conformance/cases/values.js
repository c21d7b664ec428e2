import { EMPTY, EncodeError, select } from 'ringway';
import { equal, rejects, same } from '../support/assert.js';
import { recvForms, sendForms } from '../support/forms.js';
import { all } from '../support/kinds.js';
import { behaviour } from '../support/suite.js';
import { job, start } from '../support/threads.js';

const test = behaviour('any value is a message');
const untyped = all.filter((kind) => !kind.numeric);
const bare = untyped.filter((kind) => kind.topology !== 'topic');

const VALUES = [
  ...[undefined, null, false, 0, -0, Number.NaN, 2 ** 53, '', 'é€😀\ud800', 2n ** 70n],
  ...[[], [undefined], { done: true }, new Error('a value, not a failure'), new Date(5), /a/gu],
  ...[new Map([[1, new Set([2])]]), Float32Array.of(1.5), Uint8Array.of(1, 2).buffer],
];

const sendEach = job(async ({ senders }, { kind }) => {
  for (const [i, tx] of senders.entries()) await tx.send(kind.of(VALUES[i]));
});

test('falsy values, errors and built-ins arrive as sent', untyped, async (kind) => {
  const channels = VALUES.map(() => kind.open(1, { maxMessageBytes: 8192 }));
  const run = start(kind, sendEach, { senders: channels.map(([tx]) => tx) });
  for (const [i, [, rx]] of channels.entries()) equal(await rx.recv(), kind.of(VALUES[i]));
  await run.result;
});

test('undefined is a message to every form', bare, async (kind) => {
  const forms = [
    ...Object.values(recvForms),
    async (rx) => [await rx.values().next()].map(({ done, value }) => done || value),
    async (rx) => [await select({ rx })].map(({ closed, value }) => closed || value),
  ];
  for (const receive of forms) {
    const [tx, rx] = kind.open();
    const sent = tx.send(undefined);
    equal(await receive(rx, 1), [undefined], receive.name);
    await sent;
  }
});

test('a local channel passes the very value, and a shared one a copy', untyped, async (kind) => {
  const [tx, rx] = kind.open();
  const value = { list: [1] };
  value.self = value;
  const [message] = await Promise.all([rx.recv(), tx.send(kind.of(value))]);
  const received = kind.read(message);
  same(received.self, received);
  equal(received === value, !kind.shared);
});

const notTopics = all.filter((kind) => kind.topology !== 'topic');

test('EMPTY is refused, and the channel stays usable', notTopics, async (kind) => {
  const [tx, rx] = kind.open();
  const received = rx.recv();
  for (const send of Object.values(sendForms)) {
    await rejects(send(tx, [EMPTY]), EncodeError, { unsent: [EMPTY] });
  }
  await tx.send(1);
  equal(await received, 1);
});

const byReference = bare.filter((kind) => !kind.shared);

test('only the promise from recv() adopts a thenable', byReference, async (kind) => {
  const thenable = Promise.resolve('adopted');
  const sent = () => {
    const [tx, rx] = kind.open();
    tx.send(thenable);
    return rx;
  };
  equal(await sent().recv(), 'adopted');
  same(sent().tryRecv(), thenable);
  same((await sent().recvMany(1))[0], thenable);
  same((await sent().values().next()).value, thenable);
  same((await select({ rx: sent() })).value, thenable);
});
