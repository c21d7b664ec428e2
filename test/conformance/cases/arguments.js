import { codec, select } from 'ringway';
import { equal, rejects, throws } from '../support/assert.js';
import { queues, rendezvous, shared } from '../support/kinds.js';
import { behaviour } from '../support/suite.js';

const test = behaviour('bad arguments');
const sized = queues.filter((kind) => kind.form === 'bounded');

test('a bad capacity is a RangeError at once', sized, (kind) => {
  const meets = kind.shared ? ['mpmc'] : ['spsc', 'mpsc', 'mpmc'];
  const bad = [-1, 1.5, Number.NaN, Infinity, 2 ** 53, '4', null, undefined];
  for (const capacity of meets.includes(kind.topology) ? bad : [0, ...bad]) {
    throws(() => kind.construct(capacity, kind.options), RangeError, { message: /capacity/ });
  }
});

test('a policy that the channel cannot follow is refused', sized, (kind) => {
  const bad = ['drop', 7, kind.shared && 'drop-oldest', kind.topology === 'topic' && 'wait'];
  for (const overflow of bad.filter(Boolean)) {
    throws(() => kind.construct(4, { overflow }), RangeError, { message: /overflow/ });
  }
  throws(() => kind.construct(4, 'drop-newest'), TypeError, { message: /options/ });
});

test('a rendezvous has nothing to drop', rendezvous, (kind) => {
  throws(() => kind.open(0, { overflow: 'drop-newest' }), RangeError, { message: /overflow/ });
});

test('a bad shared option is refused by name', shared, (kind) => {
  for (const option of kind.numeric ? ['handles'] : ['handles', 'maxMessageBytes', 'bytes']) {
    if (option === 'bytes' && (kind.single || kind.form === 'rendezvous')) continue;
    for (const value of [-1, 1.5, Number.NaN, '64', 2 ** 53]) {
      throws(() => kind.open(4, { [option]: value }), RangeError, { message: new RegExp(option) });
    }
  }
  for (const bad of ['f64', {}, codec.struct]) {
    throws(() => kind.open(4, { codec: bad }), TypeError, { message: /codec/ });
  }
});

test('a bad call is refused, and sends or takes nothing', queues, async (kind) => {
  const [tx, rx] = kind.open();
  const message = kind.of(1);
  tx.trySend(message);
  const badOptions = [
    [{ timeout: -1 }, RangeError, /timeout/],
    [{ timeout: Number.NaN }, RangeError, /timeout/],
    [{ timeout: '5' }, RangeError, /timeout/],
    [{ signal: new AbortController() }, TypeError, /signal/],
    [100, TypeError, /options/],
  ];
  for (const [options, type, pattern] of badOptions) {
    const fields = { message: pattern };
    await rejects(tx.send(message, options), type, fields);
    await rejects(tx.sendMany([message], options), type, fields);
    await rejects(rx.recv(options), type, fields);
    await rejects(rx.recvMany(1, options), type, fields);
    await rejects(select({ rx }, options), type, fields);
    throws(() => tx.sendSync(message, options), type, fields);
    throws(() => rx.recvSync(options), type, fields);
  }
  for (const max of [-1, 1.5, Number.NaN, '2', undefined]) {
    await rejects(rx.recvMany(max), RangeError, { message: /max/ });
    throws(() => rx.tryRecvMany(max), RangeError);
    throws(() => rx.recvManySync(max), RangeError);
  }
  for (const values of [undefined, null, 7, new Set([message]), { length: -1 }]) {
    await rejects(tx.sendMany(values), TypeError, { message: /values/ });
    throws(() => tx.trySendMany(values), TypeError);
  }
  equal(rx.tryRecvMany(9), [message]);
});
