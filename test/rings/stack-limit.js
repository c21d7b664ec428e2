// Prints what arrives on a channel of the topology named, when a receive runs out of stack midway.

import { codec, mpmc, mpsc, spmc, spsc } from 'ringway';

/** Tries `receive` once, `frames` above the stack's limit, less `words`. Gives what it took. */
function nearStackLimit(receive, frames, words) {
  const padding = new Array(words).fill(0);
  const taken = [];
  let height = 0;
  function descend() {
    try {
      descend();
    } catch {
      // This is the deepest frame.
    }
    try {
      if (height++ === frames) taken[0] = receive(...padding);
    } catch {
      // It overflowed.
    }
  }
  descend();
  return taken;
}

const topology = { spsc, spmc, mpsc, mpmc }[process.argv[2]];
const outcomes = new Set();
for (let step = 0; step < 400; step++) {
  const [tx, rx] = topology.shared(4, { codec: codec.string, maxMessageBytes: 8 });
  // Compiling a function takes more stack than running it.
  tx.trySendMany(['first', '12345678', 'next']);
  const receive = () => rx.tryRecv();
  receive();
  const taken = nearStackLimit(receive, Math.floor(step / 16), step % 16);
  outcomes.add(`${[...taken, ...rx.tryRecvMany(4)]}`);
}
console.log(JSON.stringify([...outcomes].sort()));
