// A channel's messages name their shapes by numbers in its table. Nothing about that may show.

import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { attach, codec, EMPTY, mpmc, mpsc, revoke, spmc, spsc, topic, watch } from 'ringway';
import { expect, test } from 'vitest';
import { random } from '../support/random.js';
import { seedFor } from '../support/seed.js';
import { documentOf, messagesThatFit } from './support/documents.js';
import { assertSame } from './support/same.js';

const below = random(seedFor('shapes'));
const COMMON = 300;

/** Another view of the channel, which knows none of its shapes, as in another thread. */
const anew = (handle) => attach(structuredClone(handle.transfer()));

test.each(Object.entries({ spsc, mpsc, mpmc, spmc }))(
  'on %s, a receiver that joins late reads shapes from a sender that has gone',
  (_, topology) => {
    const [tx, rx] = topology.shared(8);
    for (let i = 0; i < COMMON; i++) {
      tx.sendSync(documentOf(i % 3));
      rx.recvSync();
    }
    for (let i = 0; i < 3; i++) tx.sendSync(documentOf(i));
    tx.close();
    const late = anew(rx);
    for (let i = 0; i < 3; i++) assertSame(late.recvSync(), documentOf(i));
  },
);

test("a topic's receivers each see only some of the messages that bring shapes", () => {
  const [tx, first] = topic.shared(4);
  const second = anew(first.clone());
  first.subscribe('a');
  for (let i = 0; i < COMMON; i++) {
    // With nobody subscribed or no room, a message is measured and never written.
    tx.trySend({ topic: 'b', value: documentOf(1) });
    tx.trySend({ topic: 'a', value: documentOf(0) });
  }
  first.tryRecvMany(4);
  second.subscribe('a');
  second.subscribe('b');
  tx.trySend({ topic: 'b', value: documentOf(1) });
  tx.trySend({ topic: 'a', value: documentOf(0) });
  assertSame(first.tryRecv().value, documentOf(0));
  assertSame(second.tryRecv().value, documentOf(1));
  assertSame(second.tryRecv().value, documentOf(0));
});

test("a watch's receiver that has missed every earlier value reads the last", () => {
  const [tx, rx] = watch.shared(null);
  for (let i = 0; i < COMMON; i++) tx.trySend(documentOf(i % 2));
  assertSame(anew(rx).tryRecv(), documentOf(1));
});

test('one shape may have a number in some channels and none in others', () => {
  const channels = Array.from({ length: 5 }, () => spsc.shared(2));
  for (let i = 0; i < 5000; i++) {
    const [tx, rx] = channels[below(1 + below(channels.length))];
    const message = documentOf(below(40));
    tx.sendSync(message);
    assertSame(rx.recvSync(), message);
  }
});

test.each([
  ['alone', codec.any, (value) => value],
  ['in a struct', codec.struct({ a: codec.any, b: codec.any }), (a) => ({ a, b: { a: 'text' } })],
])('keys leave the messages once they are common, with codec.any %s', (_, subject, wrap) => {
  const message = wrap({ ['k'.repeat(100)]: 1, ['l'.repeat(100)]: 2 });
  const channel = spsc.shared(1000, { codec: subject, bytes: 8192 });
  expect(messagesThatFit(channel, message)).toBeGreaterThan((4 * 8192) / subject.size(message));
});

test('a flood of shapes, rare or not, leaves room for a common one that comes later', () => {
  const channel = spsc.shared(1000, { bytes: 8192 });
  const [tx, rx] = channel;
  for (let i = 0; i < 6000; i++) {
    const value = Object.fromEntries([[`key${i}`, i]]);
    for (let uses = i % 2 ? 1 : 40; uses > 0; uses--) {
      tx.sendSync(value);
      if (rx.recvSync()[`key${i}`] !== i) throw new Error(`shape ${i} arrived wrong`);
    }
  }
  expect(messagesThatFit(channel, { ['late'.repeat(30)]: 1 })).toBe(1000);
});

test('senders that race to add shapes, and are killed at any point, damage none', async () => {
  const source = new URL('./support/shape-sender.js', import.meta.url);
  for (let round = 0; round < 3; round++) {
    const [tx, rx] = mpsc.shared(64);
    const check = (message) => assertSame(message, documentOf(message.id));
    const kill = async () => {
      const token = tx.clone().transfer();
      const worker = new Worker(source, { workerData: token });
      await once(worker, 'message');
      for (let left = 500 + below(3000); left > 0; left--) check(await rx.recv());
      await worker.terminate();
      revoke(token);
    };
    await Promise.all([kill(), kill()]);
    for (let message = rx.tryRecv(); message !== EMPTY; message = rx.tryRecv()) check(message);
    for (let i = 0; i < 4000; i++) {
      tx.sendSync(documentOf(i >> 4));
      assertSame(rx.recvSync(), documentOf(i >> 4));
    }
  }
});

test('a record is the same before and after its shape gets a builder', () => {
  const [tx, rx] = spsc.shared(1);
  const text = 'too long for the code of small messages';
  const keys = ['__proto__', 'constructor', '"]};', '\u2028', '7', ''];
  for (const key of keys) {
    const value = Object.fromEntries([
      ['text', text],
      [key, { [key]: text }],
    ]);
    for (let i = 0; i < 1500; i++) {
      tx.sendSync(value);
      assertSame(rx.recvSync(), value);
    }
  }
});

test('a wide record arrives with a hidden class, after a collection too', () => {
  const program = `
    import { spsc } from 'ringway';
    const [tx, rx] = spsc.shared(1);
    // With another prototype, so that the sender's object keeps no class of the receiver's alive.
    const value = Object.create({});
    for (let i = 0; i < 40; i++) value['key' + i] = i;
    const isFast = () => tx.trySend(value) && %HasFastProperties(rx.tryRecv());
    console.log(Array.from({ length: 12 }, () => [isFast(), gc(), gc()][0]).every(Boolean));`;
  const flags = ['--expose-gc', '--allow-natives-syntax', '--retain-maps-for-n-gc=0'];
  const printed = execFileSync(process.execPath, [...flags, '--input-type=module', '-e', program]);
  expect(`${printed}`.trim()).toBe('true');
});
