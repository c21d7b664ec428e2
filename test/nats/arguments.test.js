import { mpsc, topic } from 'ringway';
import { fromNats, toNats } from 'ringway/nats';
import { expect, test } from 'vitest';

const connection = { subscribe: expect.unreachable, flush: expect.unreachable };
const jetstream = { jetstreamManager: expect.unreachable };
const [tx, rx] = mpsc.bounded(1);

test.each(['', 'a b', 'a\r\nPUB b 0', 'a..b', '.a', 'a*', 'a.>.b', 'a'.repeat(2049)])(
  'case %$ is no subject and no queue',
  (name) => {
    expect(() => toNats(rx, connection, name)).toThrow('The subject');
    expect(() => fromNats(connection, name, tx)).toThrow('The subject');
    expect(() => fromNats(connection, 'a', tx, { queue: name })).toThrow('The queue');
  },
);

test('other bad arguments throw at once, and leave the channel open', () => {
  expect(() => toNats(rx, connection, 'a.*')).toThrow('has a wildcard');
  expect(() => toNats(tx, connection, 'a')).toThrow('rx must be the receiver');
  expect(() => toNats(rx, Promise.resolve(), 'a')).toThrow('what connect() resolves to');
  expect(() => toNats(rx, connection, 'a', { jetstream: true })).toThrow('jetstream(connection)');
  expect(() => toNats(rx, connection, 'a', { codec: JSON })).toThrow('codec.size');
  expect(() => toNats(rx, connection, 'a', { inFlight: 0 })).toThrow('inFlight must be');
  expect(() => fromNats(connection, 'a', tx, { buffer: Infinity })).toThrow('buffer must be');
  expect(() => fromNats(connection, 'a', tx, { jetstream })).toThrow('durable consumer');
  expect(() => fromNats(connection, 'a', tx, { jetstream, queue: 'a.b' })).toThrow('without "."');
  const stored = { jetstream, queue: 'q' };
  expect(() => fromNats(connection, 'a', tx, { bufferBytes: -1 })).toThrow('bufferBytes must be');
  expect(() => fromNats(connection, 'a', tx, { ...stored, stream: 'a b' })).toThrow('The stream');
  expect(() => fromNats(connection, 'a', tx, { ...stored, stream: 'a.b' })).toThrow('has no "."');
  expect(() => fromNats(connection, 'a', tx, { manualAck: true })).toThrow('needs the jetstream');
  for (const [other] of [mpsc.shared(1), topic.bounded(1)]) {
    expect(() => fromNats(connection, 'a', other, { ...stored, manualAck: true })).toThrow(
      'cannot be shared or a topic',
    );
  }
  expect(tx.isClosed).toBe(false);
});
