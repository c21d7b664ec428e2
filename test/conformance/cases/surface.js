import {
  AbortError,
  ChannelError,
  ClosedError,
  DeadlockError,
  DecodeError,
  EMPTY,
  EncodeError,
  MessageTooLargeError,
  TimeoutError,
  WorkerDiedError,
} from 'ringway';
import { equal, isError, ok, same } from '../support/assert.js';
import { all } from '../support/kinds.js';
import { behaviour } from '../support/suite.js';

const test = behaviour('surface');

test('has clone, transfer and recvInto exactly where the contract does', all, (kind) => {
  const [tx, rx] = kind.open();
  equal(['clone' in tx, 'clone' in rx], [kind.manySenders, kind.manyReceivers], 'clone');
  equal(['transfer' in tx, 'transfer' in rx], [kind.shared, kind.shared], 'transfer');
  if (kind.numeric && kind.topology !== 'topic') equal(typeof rx.recvInto, 'function');
  equal(['recv' in tx, 'send' in rx], [false, false], "the other side's methods");
});

test('starts open and empty', all, (kind) => {
  const capacity = { bounded: kind.single ? 1 : 3, unbounded: Infinity, rendezvous: 0 }[kind.form];
  const [tx, rx] = kind.open(3);
  for (const end of [tx, rx]) {
    equal([end.length, end.capacity, end.isEmpty, end.isClosed], [0, capacity, true, false]);
    equal(end.isFull, capacity === 0, 'isFull');
  }
  equal(rx.dropped, 0);
  same(rx.tryRecv(), EMPTY);
  equal(rx.tryRecvMany(5), []);
});

test('disposing closes the handle', all, (kind) => {
  const [tx, rx] = kind.open();
  tx[Symbol.dispose]();
  equal([tx.isClosed, rx.isClosed], [true, true]);
  const [otherTx, otherRx] = kind.open();
  otherRx[Symbol.dispose]();
  equal([otherTx.isClosed, otherRx.isClosed], [true, true]);
});

test('prints its side, topology and state', all, (kind) => {
  const print = (end) => end[Symbol.for('nodejs.util.inspect.custom')]();
  const [tx, rx] = kind.open();
  ok(new RegExp(`Sender.*${kind.topology}.*open`).test(print(tx)), print(tx));
  rx.close();
  ok(new RegExp(`Receiver.*${kind.topology}.*closed`).test(print(rx)), print(rx));
});

test('errors extend ChannelError and keep their codes', () => {
  const errors = {
    ERR_CHANNEL_CLOSED: new ClosedError(),
    ERR_CHANNEL_TIMEOUT: new TimeoutError(),
    ERR_CHANNEL_ABORTED: new AbortError(),
    ERR_CHANNEL_DEADLOCK: new DeadlockError(),
    ERR_CHANNEL_ENCODE: new EncodeError('a problem'),
    ERR_CHANNEL_DECODE: new DecodeError(),
    ERR_CHANNEL_MESSAGE_TOO_LARGE: new MessageTooLargeError(2, 1),
    ERR_CHANNEL_WORKER_DIED: new WorkerDiedError(),
  };
  for (const [code, error] of Object.entries(errors)) isError(error, ChannelError, { code });
});
