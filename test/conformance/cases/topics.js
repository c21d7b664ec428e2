import { ClosedError, EncodeError } from 'ringway';
import { equal, rejects, throws } from '../support/assert.js';
import { drain, take } from '../support/forms.js';
import { ofTopology } from '../support/kinds.js';
import { behaviour } from '../support/suite.js';
import { job, parked, several, start } from '../support/threads.js';

const test = behaviour('topics');
const kinds = ofTopology('topic');

function openBare(kind, capacity = 16) {
  const [tx, rx] = kind.open(capacity);
  rx.unsubscribe('t');
  return [tx, rx];
}

function topicsIn(rx) {
  return rx.tryRecvMany(99).map((message) => message.topic);
}

test('a message goes to its subscribers, and publish counts them', kinds, (kind) => {
  const [tx, a] = openBare(kind);
  const [, b, none] = several(a, 3);
  a.subscribe('price', 'halt');
  b.subscribe('price');
  equal([tx.publish('price', 1), tx.publish('halt', 2), tx.publish('other', 3)], [2, 1, 0]);
  equal(a.tryRecvMany(9), [
    { topic: 'price', value: 1 },
    { topic: 'halt', value: 2 },
  ]);
  equal([topicsIn(b), topicsIn(none), none.dropped], [['price'], [], 0]);
});

test('in a pattern, * is one part and > is the rest', kinds, (kind) => {
  const topics = ['a', 'a.b', 'a.c', 'a.b.c', 'ab.c', 'x.b', 'a+b'];
  const expected = {
    'a.*': ['a.b', 'a.c'],
    'a.>': ['a.b', 'a.c', 'a.b.c'],
    '*.b': ['a.b', 'x.b'],
    '*.*.c': ['a.b.c'],
    '*': ['a', 'a+b'],
    '>': topics,
    'a.b': ['a.b'],
    'a+b': ['a+b'],
  };
  for (const [pattern, matches] of Object.entries(expected)) {
    const [tx, rx] = openBare(kind);
    rx.subscribePattern(pattern);
    for (const name of topics) tx.publish(name, 0);
    equal(topicsIn(rx), matches, pattern);
  }
});

test('any string is an ordinary topic', kinds, (kind) => {
  const [tx, rx] = openBare(kind);
  const names = ['', '__proto__', 'constructor', 'a.*', 'é€😀', '\ud800', 'x'.repeat(300)];
  rx.subscribe(...names);
  for (const name of [...names, 'a.b', 'toString', '\ud801']) tx.publish(name, 0);
  equal(topicsIn(rx), names);
});

test('overlapping subscriptions deliver once, and end one by one', kinds, (kind) => {
  const [tx, rx] = openBare(kind);
  rx.subscribe('a.b', 'a.b');
  rx.subscribePattern('a.*', '>');
  const counts = ['a.b', 'a.*', '>', 'never subscribed'].map((name) => {
    const count = tx.publish('a.b', 0);
    rx.unsubscribe(name);
    return count;
  });
  equal(counts, [1, 1, 1, 0]);
  equal(rx.length, 3, 'what was delivered stays');
});

test('unsubscribe with no arguments ends every subscription', kinds, (kind) => {
  const [tx, rx] = kind.open();
  rx.subscribePattern('>');
  rx.unsubscribe();
  equal(tx.publish('t', 0), 0);
});

test('a clone inherits the subscriptions, with an empty mailbox', kinds, (kind) => {
  const [tx, rx] = openBare(kind);
  rx.subscribe('a');
  rx.subscribePattern('b.*');
  tx.publish('a', 0);
  const clone = rx.clone();
  rx.unsubscribe('a');
  for (const name of ['a', 'b.c']) tx.publish(name, 0);
  equal(topicsIn(clone), ['a', 'b.c']);
  equal(topicsIn(rx), ['a', 'b.c']);
});

test("a new receiver has nothing of a closed one's", kinds, (kind) => {
  const [tx, rx] = openBare(kind, 1);
  const old = rx.clone();
  old.subscribe('a');
  for (const value of [1, 2]) tx.publish('a', value);
  old.close();
  const fresh = rx.clone();
  equal([tx.publish('a', 3), fresh.length, fresh.dropped], [0, 0, 0]);
});

test('a full mailbox costs no other receiver anything', kinds, (kind) => {
  const [tx, slow] = kind.open(2);
  const fast = slow.clone();
  for (let i = 0; i < 5; i++) {
    equal(tx.publish('t', i), i < 2 || kind.overflow === 'drop-oldest' ? 2 : 1);
    equal(fast.tryRecv(), kind.of(i));
  }
  equal([fast.dropped, slow.dropped, tx.isFull], [0, 3, false]);
});

const awaitEnd = job(async ({ rx }, { ready }) => {
  ready();
  await rejects(rx.recv(), ClosedError, { cause: 'over' });
});

test('a receiver with no subscription still sees the closure', kinds, async (kind) => {
  const [tx, rx] = openBare(kind);
  const run = start(kind, awaitEnd, { rx });
  await parked(run);
  tx.publish('t', 1);
  tx.close('over');
  await run.result;
  throws(() => tx.publish('t', 2), ClosedError, { unsent: [kind.of(2)] });
});

const resubscribe = job(async ({ rx }, { ready }) => {
  rx.unsubscribe('old');
  rx.subscribePattern('new.>');
  ready();
  return (await drain(rx)).map((message) => message.topic);
});

test('a subscription counts from when it returns, across threads too', kinds, async (kind) => {
  const [tx, rx] = openBare(kind);
  rx.subscribe('old', 'kept');
  const publish = () => ['old', 'kept', 'new.a'].map((name) => tx.publish(name, 0));
  equal(publish(), [1, 1, 0]);
  const run = start(kind, resubscribe, { rx });
  await run.ready;
  equal(publish(), [0, 1, 1]);
  tx.close();
  equal(await run.result, ['old', 'kept', 'kept', 'new.a']);
});

test('subscriptions past a limit are refused by name, and change nothing', kinds, (kind) => {
  const [tx, rx] = kind.open();
  const names = Array.from({ length: 20_000 }, (_, i) => `orders.region.${i}`);
  rx.subscribe(...names.slice(0, 200));
  if (kind.shared) throws(() => rx.subscribe(...names), RangeError, { message: /limit/ });
  equal([tx.publish('t', 0), tx.publish(names[199], 0), tx.publish(names[200], 0)], [1, 1, 0]);
});

const publishUntilClosed = job(async ({ tx }) => {
  const publish = async () => {
    for (let i = 0; ; i++) await tx.sendMany(['even', 'odd'].map((topic) => ({ topic, value: i })));
  };
  await rejects(publish(), ClosedError);
});

test('receivers that come and go get their own topic only', kinds, async (kind) => {
  const [tx, rx] = openBare(kind, 4);
  const run = start(kind, publishUntilClosed, { tx });
  for (let i = 0; i < 200; i++) {
    const visitor = rx.clone();
    const name = i % 2 === 0 ? 'even' : 'odd';
    visitor.subscribe(name);
    for (const { topic } of await take(visitor, 2)) equal(topic, name);
    visitor.close();
  }
  rx.close();
  await run.result;
});

test('a bad topic, pattern or message is refused, and changes nothing', kinds, (kind) => {
  const [tx, rx] = openBare(kind);
  throws(() => rx.subscribe('a', 7), TypeError);
  for (const pattern of ['', 'a..b', '>.a', 'a*']) {
    throws(() => rx.subscribePattern('a', pattern), RangeError);
  }
  throws(() => tx.publish(7, 0), EncodeError, { message: /topic/ });
  for (const message of [null, 'a', { value: 1 }]) {
    throws(() => tx.trySend(message), EncodeError, { unsent: [message] });
  }
  equal(tx.publish('a', 0), 0);
});
