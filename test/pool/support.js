import assert from 'node:assert/strict';
import { createPool } from 'ringway/pool';

const DEADLINE_MS = 20_000;

export const WORKER = new URL('./worker.js', import.meta.url);

/** Only Node holds a worker to its `resourceLimits`. */
export const HAS_HEAP_LIMIT = !('Bun' in globalThis || 'Deno' in globalThis);
export const SMALL_HEAP = { maxOldGenerationSizeMb: 32 };

export const range = (length, make = (i) => i) => Array.from({ length }, (_, i) => make(i));

export function createLedger(jobs) {
  const counts = (length) => new Int32Array(new SharedArrayBuffer(4 * length));
  return { starts: counts(jobs), ends: counts(jobs), gates: counts(8) };
}

export async function until(holds) {
  const deadline = Date.now() + DEADLINE_MS;
  while (!holds()) {
    assert.ok(Date.now() < deadline, `It never came true: ${holds}`);
    await new Promise((resolve) => setTimeout(resolve, 1));
  }
}

/** What a promise rejects with. */
export const failureOf = (promise) =>
  promise.then(
    (value) => assert.fail(`It gave ${value}`),
    (error) => error,
  );

/** What a loop gives, and the error that ends it, if any. */
export async function collect(iterable) {
  const values = [];
  try {
    for await (const value of iterable) values.push(value);
    return { values };
  } catch (error) {
    return { values, error };
  }
}

/** A case that gets a pool on `worker.js`, with the ledger of its jobs and the errors that it reports. */
export function withPool({ extra, source = WORKER, ...options }, body) {
  return async () => {
    const ledger = createLedger(20_000);
    const reported = [];
    const pool = createPool(source, {
      size: 1,
      data: { ledger, extra },
      onError: (error) => reported.push(error),
      ...options,
    });
    const open = (gate) => {
      Atomics.store(ledger.gates, gate, 1);
      Atomics.notify(ledger.gates, gate);
    };
    const started = (id) => until(() => Atomics.load(ledger.starts, id) > 0);
    const ended = (id) => until(() => Atomics.load(ledger.ends, id) > 0);
    // Once its jobs are known to be quick, the pool batches them and sends them ahead.
    const warm = () =>
      collect(
        pool.map(
          'job',
          range(5000, () => ({ id: 19_999 })),
        ),
      );
    try {
      await body({ pool, ...ledger, reported, open, started, ended, warm });
    } finally {
      ledger.gates.forEach((_, gate) => void open(gate));
      pool.cancel();
      await pool.done.catch(() => {});
    }
  };
}
