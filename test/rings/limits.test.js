import { codec, EncodeError, mpmc, mpsc, spmc, spsc, topic } from 'ringway';
import { describe, expect, test } from 'vitest';
import { thrownBy, topologies } from '../faults/support.js';

/** Text, except that it fails while writing 'unwritable' and while reading 'unreadable'. */
const faulty = {
  size: (text) => text.length,
  write(text, bytes) {
    if (text === 'unwritable') throw new Error('no');
    codec.string.write(text, bytes);
  },
  read(bytes) {
    if (codec.string.read(bytes) === 'unreadable') throw new Error('no');
    return codec.string.read(bytes);
  },
};

describe.each(topologies)('$name', ({ make, wrap, senders, receivers }) => {
  test('a message over the limit is refused by name, and one at the limit goes through', async () => {
    const [tx, rx] = make({ codec: codec.string, maxMessageBytes: 100 });
    const error = thrownBy(() => tx.trySend(wrap('x'.repeat(101))));
    expect(error.message).toMatch(/101 bytes.*100 bytes.*maxMessageBytes/);
    expect(error.unsent).toEqual([wrap('x'.repeat(101))]);
    const [, received] = await Promise.all([tx.send(wrap('y'.repeat(100))), rx.recv()]);
    expect(received).toEqual(wrap('y'.repeat(100)));
  });

  test('a codec that throws while writing, however often, takes no room', async () => {
    const [tx, rx] = make({ codec: faulty });
    for (let i = 0; i < 20; i++)
      await expect(tx.send(wrap('unwritable'))).rejects.toThrow(EncodeError);
    const [, received] = await Promise.all([tx.send(wrap('fine')), rx.recv()]);
    expect(received).toEqual(wrap('fine'));
  });

  test.runIf(senders || receivers)(
    'holds 64 handles a side, and reuses the places of closed ones',
    () => {
      for (const handle of make().filter((each) => each.clone)) {
        const clones = Array.from({ length: 63 }, () => handle.clone());
        expect(() => handle.clone()).toThrow(/limit of 64 live .* handles option/);
        clones[17].close();
        expect(handle.clone().isClosed).toBe(false);
      }
    },
  );
});

describe.each(Object.entries({ spsc, spmc, mpsc, mpmc }))('%s', (_, topology) => {
  test('a failed write between two messages leaves the capacity exact', () => {
    const [tx, rx] = topology.shared(3, { codec: faulty });
    tx.trySend('one');
    expect(() => tx.trySend('unwritable')).toThrow(EncodeError);
    expect(rx.length).toBe(1);
    expect(tx.trySendMany(['two', 'three', 'four'])).toBe(2);
    expect(rx.tryRecvMany(9)).toEqual(['one', 'two', 'three']);
  });

  test('a failed read in a batch loses only that message, and is reported', () => {
    const [tx, rx] = topology.shared(3, { codec: faulty });
    tx.trySendMany(['one', 'unreadable', 'two']);
    expect(rx.tryRecvMany(9)).toEqual(['one']);
    expect(thrownBy(() => rx.tryRecv()).code).toBe('ERR_CHANNEL_DECODE');
    expect(rx.tryRecv()).toBe('two');
  });

  test.each([
    [2 ** 26 + 1, {}, /capacity.*67108864/],
    [1, { maxMessageBytes: 2 ** 30 }, /maxMessageBytes.*536870912/],
    [1, { handles: 1025 }, /handles.*1024/],
    [1, { bytes: 0 }, /bytes/],
    [2 ** 26, { bytes: 2 ** 30, maxMessageBytes: 2 ** 29 }, /over the limit of 2147483647/],
  ])('refuses capacity %d with %o', (capacity, options, message) => {
    expect(() => topology.shared(capacity, options)).toThrow(message);
  });
});

test('a shared topic names its limits on topics and subscriptions', () => {
  const [tx, rx] = topic.shared(1);
  rx.subscribe('kept');
  expect(() => tx.publish('t'.repeat(1025), 1)).toThrow(/at most 1024 characters/);
  expect(() => rx.subscribe('t'.repeat(70_000))).toThrow(/65536 characters/);
  expect(tx.publish('kept', 1)).toBe(1);
});

test('a topic of numbers refuses recvInto, and keeps its message', () => {
  const [tx, rx] = topic.shared(1, { codec: codec.f64 });
  rx.subscribe('t');
  tx.publish('t', 1.5);
  expect(() => rx.tryRecvInto(new Float64Array(1))).toThrow(/bare numbers/);
  expect(rx.tryRecv()).toEqual({ topic: 't', value: 1.5 });
});
