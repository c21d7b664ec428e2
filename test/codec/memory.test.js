import { codec, spsc } from 'ringway';
import { expect, test, vi } from 'vitest';
import { roundTrip, WARM, warm } from './support/bytes.js';

const MiB = 2 ** 20;

function used() {
  // The second collection waits for the first one to free its buffers.
  gc();
  gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

test('a million distinct shapes leave memory bounded', () => {
  const [tx, rx] = spsc.shared(1, { maxMessageBytes: 1024 });
  const before = used();
  let sum = 0;
  for (let i = 0; i < 1_000_000; i++) {
    const key = `key${i}`;
    const value = Object.create(null);
    value[key] = 1;
    if (i % 500 === 0) warm(codec.any, value);
    for (let uses = i % 500 === 1 ? WARM : 1; uses > 0; uses--) {
      tx.sendSync(value);
      if (rx.recvSync()[key] !== 1) throw new Error(`${key} was lost`);
    }
    sum += roundTrip(codec.any, value)[key];
  }
  expect(sum).toBe(1_000_000);
  expect(used() - before).toBeLessThan(24 * MiB);
});

test('no value is kept, whether it was written, only sized or refused', async () => {
  const uses = [
    (value) => roundTrip(codec.any, [value]),
    (value) => codec.any.size(value),
    (value) => expect(() => codec.any.size([value, Symbol()])).toThrow('symbol'),
  ];
  for (const use of uses) {
    const ref = new WeakRef({ inner: {} });
    use(ref.deref());
    await new Promise(setImmediate);
    gc();
    expect(ref.deref()).toBeUndefined();
  }
});

test.each([
  ['small messages', () => warm(codec.any, 1)],
  ['a pause', () => vi.advanceTimersByTime(1000)],
])('the buffer of a huge message is given back after %s', (_, wait) => {
  const huge = new ArrayBuffer(64 * MiB);
  vi.useFakeTimers();
  try {
    codec.any.size(huge);
    const holding = used();
    wait();
    expect(holding - used()).toBeGreaterThan(60 * MiB);
    expect(roundTrip(codec.any, huge).byteLength).toBe(64 * MiB);
    warm(codec.any, 1);
  } finally {
    vi.useRealTimers();
  }
});
