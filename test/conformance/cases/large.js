import { codec, MessageTooLargeError } from 'ringway';
import { equal, ok, same, throws } from '../support/assert.js';
import { ofTopology, onlyShared, waiting } from '../support/kinds.js';
import { behaviour, dice } from '../support/suite.js';
import { job, start } from '../support/threads.js';

const test = behaviour('large messages and long backlogs');
const [KIB, MIB] = [2 ** 10, 2 ** 20];

const isSized = (kind) => !kind.numeric && kind.form === 'bounded';
const rings = onlyShared(waiting).filter(isSized);
const roomy = [...rings, ...onlyShared(ofTopology('oneshot')).filter(isSized)];

/** `size` bytes, marked with `n` in every KiB and at the end. */
function block(size, n) {
  const bytes = new Uint8Array(size);
  for (let at = size - 1; at >= 0; at -= KIB) bytes[at] = n + (at >> 10);
  return bytes;
}

function isBlock(bytes, size, n) {
  for (let at = size - 1; at >= 0; at -= KIB)
    if (bytes[at] !== ((n + (at >> 10)) & 255)) return false;
  return bytes.length === size;
}

test('with no limits set, holds its capacity in messages of 64 KiB', rings, (kind) => {
  const [tx, rx] = kind.open(300, { codec: codec.bytes });
  for (let n = 0; n < 300; n++) same(tx.trySend(block(64 * KIB, n)), true);
  same(tx.trySend(block(1, 0)), false);
  for (let n = 0; n < 300; n++) ok(isBlock(rx.tryRecv(), 64 * KIB, n), `message ${n} is whole`);
});

test(
  'with no limits set, takes a message of 64 MiB and names the option past that',
  roomy,
  (kind) => {
    const [tx, rx] = kind.open(2, { codec: codec.bytes });
    throws(() => tx.trySend(new Uint8Array(64 * MIB + 1)), MessageTooLargeError, {
      limit: 64 * MIB,
      message: /maxMessageBytes/,
    });
    same(tx.trySend(block(64 * MIB, 7)), true);
    ok(isBlock(rx.tryRecv(), 64 * MIB, 7), 'the message is whole');
  },
);

/** Mostly small, and now and then up to 3 MiB. */
function sizes(count) {
  const below = dice();
  return Array.from({ length: count }, () => below(below(20) === 0 ? 3 * MIB : 40 * KIB));
}

const sendBlocks = job(async ({ tx }) => {
  for (const [n, size] of sizes(600).entries()) await tx.send(block(size, n));
  tx.close();
});

test('a backlog that grows and shrinks arrives whole in another thread', rings, async (kind) => {
  const [tx, rx] = kind.open(64, { codec: codec.bytes });
  const run = start(kind, sendBlocks, { tx });
  for (const [n, size] of sizes(600).entries()) {
    ok(isBlock(await rx.recv(), size, n), `message ${n} is whole`);
  }
  await run.result;
  equal(rx.length, 0);
});
