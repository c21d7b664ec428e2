import { describe, expect, test } from 'vitest';
import { run } from '../event-loop/support.js';

const QUEUES = ['spsc', 'spmc', 'mpsc', 'mpmc'];

/** Source for a function that counts the KiB of a channel's memory that have ever been written. */
const WRITTEN = `
  const written = ({ buffer }) => {
    const words = new BigUint64Array(buffer, 0, Math.min(buffer.byteLength, 2 ** 26) / 8);
    let pages = 0;
    for (let at = 0; at < words.length; at += 512) {
      for (let i = at; i < at + 32 && i < words.length; i++) if (words[i] !== 0n) { pages++; break; }
    }
    return 4 * pages;
  };
`;

describe.each(QUEUES)('%s', (topology) => {
  test.each([
    ['small messages that fill the channel', 100, 1024, 1200],
    ['a short backlog of 8 KB', 8000, 16, 1200],
    ['a backlog of 3 MB', 8000, 375, 8400],
  ])('a long stream of %s uses memory by its backlog', async (_, size, backlog, mostKiB) => {
    const output = await run(`${WRITTEN}
      const [tx, rx] = ${topology}.shared(1024, { codec: codec.bytes });
      const block = new Uint8Array(${size}).fill(1);
      for (let sent = 0; sent < 2e7; sent += ${size * backlog}) {
        for (let i = 0; i < ${backlog}; i++) tx.sendSync(block);
        for (let i = 0; i < ${backlog}; i++) rx.recvSync();
      }
      console.log(written(tx.transfer()));
    `);
    expect(Number(output)).toBeGreaterThan(900);
    expect(Number(output)).toBeLessThan(mostKiB);
  });
});

test('a channel holds 256 MiB by default, and no more', async () => {
  const output = await run(`
    const [tx] = spsc.shared(8192, { codec: codec.bytes });
    console.log(tx.trySendMany(new Array(8192).fill(new Uint8Array(65536))));
  `);
  expect(output).toBe('4096');
});

// Other systems commit memory as the buffer grows. Where none can be reserved, the limits are lower.
test.each([
  [
    'the buffer has to grow',
    `Object.defineProperty(process, 'platform', { value: 'win32' })`,
    'true',
  ],
  [
    'there are no addresses to reserve',
    `globalThis.SharedArrayBuffer = new Proxy(SharedArrayBuffer, {
      construct(Plain, [bytes, options]) {
        if (options) throw new RangeError('Array buffer allocation failed');
        return new Plain(bytes);
      },
    })`,
    '1048576',
  ],
])('channels work where %s', async (_, setUp, large) => {
  const output = await run(`
    ${setUp};
    for (const make of [() => spsc.shared(4), () => mpmc.shared(4), () => oneshot.shared()]) {
      const [tx, rx] = make().map((end) => attach(end.transfer()));
      const text = 'ab'.repeat(3e6);
      try {
        tx.trySend(text);
        console.log(rx.tryRecv() === text);
      } catch (error) {
        console.log(tx.trySend('small') && rx.tryRecv() === 'small' && error.limit);
      }
    }
  `);
  expect(output.split('\n')).toEqual([large, large, large]);
});

test.runIf(process.platform === 'linux')('spent channels do not pile up in memory', async () => {
  const output = await run(`
    const block = new Uint8Array(65536).fill(1);
    const before = process.memoryUsage.rss();
    let most = 0;
    for (let job = 0; job < 40; job++) {
      const [tx, rx] = spsc.shared(256, { codec: codec.bytes, bytes: 2 ** 24 });
      tx.trySendMany(new Array(256).fill(block));
      tx.close();
      rx.close();
      await new Promise(setImmediate);
      most = Math.max(most, process.memoryUsage.rss() - before);
    }
    console.log(most / 2 ** 20);
  `);
  // Each fills 16 MiB.
  expect(Number(output)).toBeLessThan(250);
});
