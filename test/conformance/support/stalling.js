import { turn } from './assert.js';

export const [RUNNING, STALLED, RELEASED] = [0, 1, 2];

/** 64 copies of a byte. It stalls once, halfway through `step`, until `flag` is released. */
export function stalling(step, flag) {
  const pause = (at) => {
    if (at !== step || Atomics.compareExchange(flag, 0, RUNNING, STALLED) !== RUNNING) return;
    Atomics.wait(flag, 0, STALLED);
  };
  return {
    size: () => 64,
    write(value, bytes) {
      bytes.fill(value, 0, 32);
      pause('write');
      bytes.fill(value, 32);
    },
    read(bytes) {
      const [first] = bytes;
      pause('read');
      return bytes.every((byte) => byte === first) ? first : 'torn';
    },
  };
}

export function newFlag() {
  return new Int32Array(new SharedArrayBuffer(4));
}

/** Waits until the codec of `run` has stalled. */
export async function stalled(flag, run) {
  while (Atomics.load(flag, 0) !== STALLED) await Promise.race([turn(), run.result]);
}

export function release(flag) {
  Atomics.store(flag, 0, RELEASED);
  Atomics.notify(flag, 0);
}
