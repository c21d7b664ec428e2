// Ways to let a little time pass.

let word: Int32Array | undefined;
let mayBlock: boolean | undefined;

/** A word that no other thread knows. */
function ownWord(): Int32Array {
  word ??= new Int32Array(new SharedArrayBuffer(4));
  return word;
}

/** Keeps the core busy for about `units` times 5 ns. */
export function pause(units: number): void {
  // Where there is an instruction for this, it leaves more of the core to a thread that shares it.
  const atomics = Atomics as { pause?: () => void };
  if (atomics.pause !== undefined) {
    for (let i = 0; i < units; i += 4) atomics.pause();
    return;
  }
  const own = ownWord();
  for (let i = 0; i < units; i++) Atomics.load(own, 0);
}

/** Gives the core away for `ms`, and the system's slack on top. Nobody has to wake the thread. */
export function nap(ms: number): void {
  Atomics.wait(ownWord(), 0, 0, ms);
}

/** Whether this thread is allowed to sleep. A browser's main thread is not. */
export function canBlock(): boolean {
  if (mayBlock === undefined) {
    try {
      Atomics.wait(ownWord(), 0, 1, 0);
      mayBlock = true;
    } catch {
      mayBlock = false;
    }
  }
  return mayBlock;
}
