import { codec } from 'ringway';
import { equal, ok, pending } from '../support/assert.js';
import { drain, take } from '../support/forms.js';
import { lossless, onlyShared } from '../support/kinds.js';
import { behaviour } from '../support/suite.js';
import { job, start } from '../support/threads.js';

const test = behaviour('payloads');
const variable = onlyShared(lossless).filter((kind) => !kind.numeric);

const PAYLOADS = {
  any: [codec.any, (n) => ({ n, [`key ${n % 5}`]: 'é€😀'.repeat(n % 90), 'a"b': [n / 7, null] })],
  string: [codec.string, (n) => ['a', 'é', '€', '😀', '\ud800', '\ufeff'][n % 6].repeat(n % 250)],
  bytes: [codec.bytes, (n) => new Uint8Array((n * 37) % 1025).fill(n)],
  bool: [codec.bool, (n) => n % 3 === 0],
  struct: [
    codec.struct({
      id: codec.u32,
      'odd"name': codec.string,
      tags: codec.array(codec.optional(codec.i64)),
    }),
    (n) => ({ id: n, 'odd"name': 'ß'.repeat(n % 200), tags: [BigInt(n), undefined] }),
  ],
};

const echo = job(({ rx, tx }) => {
  for (const value of rx.valuesSync()) tx.sendSync(value);
  tx.close();
});

for (const [name, [format, make]] of Object.entries(PAYLOADS)) {
  test(`codec.${name} survives a round trip at every ring position`, variable, async (kind) => {
    const options = { codec: format, maxMessageBytes: 1024 };
    const [[tx, there], [back, rx]] = [kind.open(3, options), kind.open(3, options)];
    const run = start(kind, echo, { rx: there, tx: back });
    const values = Array.from({ length: 300 }, (_, n) => make(n));
    const sent = tx.sendMany(values).finally(() => tx.close());
    const [received] = await Promise.all([drain(rx), sent, run.result]);
    equal(received, values);
  });
}

const budgeted = variable.filter((kind) => kind.form === 'bounded');

test('the ring is full when its bytes run out', budgeted, async (kind) => {
  const [tx, rx] = kind.open(1000, { codec: codec.bytes, maxMessageBytes: 1000, bytes: 8192 });
  const value = new Uint8Array(1000);
  const fitted = tx.trySendMany(Array(1000).fill(value));
  ok(fitted >= 4 && fitted <= 16, `${fitted} messages of 1,000 bytes fitted in 8,192`);
  const sent = tx.send(value);
  await pending(sent);
  equal((await take(rx, fitted + 1)).length, fitted + 1);
  await sent;
});

test('the largest message fits an empty ring at any position', budgeted, (kind) => {
  const [tx, rx] = kind.open(2, { codec: codec.bytes, maxMessageBytes: 1000 });
  for (let n = 0; n < 1000; n += 7) {
    for (const value of [new Uint8Array(n), new Uint8Array(1000).fill(n)]) {
      equal([tx.trySend(value), rx.tryRecv()], [true, value]);
    }
  }
});

test('received bytes belong to the receiver', budgeted, (kind) => {
  const [tx, rx] = kind.open(1, { codec: codec.bytes });
  const source = Uint8Array.of(1, 2, 3);
  tx.trySend(source);
  source.fill(0);
  const received = rx.tryRecv();
  equal(received, Uint8Array.of(1, 2, 3));
  ok(received.buffer instanceof ArrayBuffer, 'they are a view of shared memory');
});

// Long enough for several collections, around which some runtimes pace the allocation.
const streamed = budgeted.filter((kind) => kind.topology === 'spsc');

test('in a long stream of blocks, each stays whole and has its own buffer', streamed, (kind) => {
  const [tx, rx] = kind.open(2, { codec: codec.bytes });
  const source = new Uint8Array(80_000);
  const kept = [];
  for (let n = 0; n < 2500; n++) {
    tx.trySend(source.subarray(n).fill(n));
    const block = rx.tryRecv();
    equal([block.byteOffset, block.buffer.byteLength], [0, 80_000 - n]);
    if (n % 100 === 0) kept.push([n, block]);
  }
  for (const [n, block] of kept)
    ok(
      block.every((byte) => byte === (n & 255)),
      `block ${n} changed`,
    );
});
