// Uses the codec with less and less stack left, checks it after each overflow, and prints their number.

import { codec, EMPTY, spsc } from 'ringway';
import { roundTrip } from './bytes.js';
import { documentOf } from './documents.js';
import { assertSame } from './same.js';

/** Runs `action` with `frames` calls and `slots` arguments less than all of the stack. */
function atDepth(frames, slots, action) {
  return frames > 0 ? atDepth(frames - 1, slots, action) : action(...new Array(slots));
}

function overflows(frames, slots, action) {
  try {
    atDepth(frames, slots, action);
    return false;
  } catch {
    return true;
  }
}

function deepest() {
  let frames = 0;
  for (let step = 1 << 14; step > 0; step >>= 1) {
    if (!overflows(frames + step, 0, () => {})) frames += step;
  }
  return frames;
}

const [tx, rx] = spsc.shared(4);
const uses = [
  (value) => [() => roundTrip(codec.any, value)],
  (value) => [() => tx.trySend(value)],
  (value) => [() => rx.tryRecv(), tx.trySend(value)],
];

let count = 0;
let frames = 0;
for (let i = 0; i < 6000; i++) {
  // New shapes keep coming, so that the stack also runs out as they get their numbers and code.
  const value = i % 5 === 0 ? { [`flat${i >> 9}`]: i } : documentOf(i >> 6);
  const [action] = uses[i % uses.length](value);
  // Frames shrink as code is optimised.
  if (i % 50 === 0) frames = deepest();
  if (overflows(frames - 1 - ((i * 7) % 40), i % 11, action)) count++;
  for (let left = rx.tryRecv(); left !== EMPTY; left = rx.tryRecv()) assertSame(left, value);
  tx.sendSync(value);
  assertSame(rx.recvSync(), value);
  assertSame(roundTrip(codec.any, value), value);
}
console.log(count);
