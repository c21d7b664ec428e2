// Runs calls, maps and streams on a pool whose workers throw, exit, hang and are terminated at random,
// and then checks the workers' own counts against what the callers were told.
import assert from 'node:assert/strict';
import { Worker } from 'node:worker_threads';
import { createPool } from 'ringway/pool';
import { collect, createLedger, HAS_HEAP_LIMIT, range, SMALL_HEAP, WORKER } from './support.js';

const JOBS = 6000;
/** A gate that is never opened. */
const NEVER = 7;
const PAD = new SharedArrayBuffer(1);

/** Plays one round, in which about `deaths` workers die. Returns how many were replaced. */
export async function playRound(below, deaths) {
  const ledger = createLedger(JOBS + 100);
  const { starts, ends } = ledger;
  const concurrency = [1, 1, 4][below(3)];
  const workers = new Set();
  const start = (options) => {
    const worker = new Worker(WORKER, options);
    workers.add(worker.once('exit', () => workers.delete(worker)));
    return worker;
  };
  const pool = createPool(start, {
    size: 1 + below(3),
    concurrency,
    data: { ledger },
    onError() {},
    ...(HAS_HEAP_LIMIT && { resourceLimits: SMALL_HEAP }),
  });

  const fates = new Map(range(deaths, () => [below(JOBS), below(HAS_HEAP_LIMIT ? 25 : 24)]));
  const waiting = new Set();
  function jobOf(id) {
    const job = { id };
    const fate = fates.get(id);
    if (fate < 12) [...workers][below(workers.size || 1)]?.terminate();
    else if (fate !== undefined)
      job.die = fate === 24 ? 'memory' : ['exit', 'clean exit', 'throw'][fate % 3];
    const twist = below(100);
    if (twist === 0) job.fail = 'planned';
    if (twist === 1) job.result = { id, pad: PAD };
    if (twist === 2) job.wait = 0;
    if (twist === 2) waiting.add(id);
    return job;
  }
  ledger.gates[0] = 1;

  const told = new Uint8Array(JOBS);
  let blamed = 0;
  function succeeded(id, result) {
    assert.equal(result.id ?? result, id);
    assert.deepEqual([id, ++told[id], starts[id], ends[id]], [id, 1, 1, 1]);
  }
  function failed(id, error) {
    assert.equal(++told[id], 1);
    if (error.message === 'planned') return assert.equal(starts[id], 1);
    assert.equal(error.name, 'WorkerDiedError', error);
    // Only `terminate` and the heap's limit can strike between a job's claim and its first line, or its last and its reply.
    // An async job's reply is a microtask after its last line, and a job beside it can strike there too.
    const isExposed = concurrency > 1 && waiting.has(id);
    if (error.kind === 'exit' || error.kind === 'throw')
      assert.deepEqual([id, starts[id], isExposed ? 0 : ends[id]], [id, 1, 0]);
    blamed++;
  }

  let nextId = 0;
  const take = (most) => range(Math.min(1 + below(most), JOBS - nextId), () => nextId++);
  const uses = [
    async function calls() {
      const call = (id) =>
        pool.call('job', jobOf(id)).then(
          (result) => succeeded(id, result),
          (error) => failed(id, error),
        );
      await Promise.all(take(100).map(call));
    },
    async function map() {
      const ids = take(600);
      const ordered = below(3) > 0;
      let position = 0;
      function* jobs() {
        for (const id of ids) yield jobOf(id);
      }
      const inTurn = (id) => {
        if (ordered) assert.equal(id, ids[position++]);
        return id;
      };
      const onError = ({ index, cause }) => failed(inTurn(ids[index]), cause);
      for await (const result of pool.map('job', jobs(), { ordered, onError }))
        succeeded(inTurn(result.id ?? result), result);
    },
    async function stream() {
      const [id] = take(1);
      const { values, error } = await collect(
        pool.stream('count', { id: JOBS, to: 150, last: jobOf(id) }),
      );
      assert.deepEqual(values, range(error === undefined ? 150 : values.length));
      if (error === undefined) return succeeded(id, id);
      told[id]++;
      if (error.message !== 'planned') assert.equal(error.name, 'WorkerDiedError', error);
    },
  ];
  async function user() {
    while (nextId < JOBS) await uses[below(uses.length)]();
  }
  async function hang() {
    const error = await pool
      .call('job', { id: JOBS + 1, block: NEVER }, { timeout: 50 + below(200), killAfter: 5 })
      .catch((error) => error);
    assert.match(error.name, /TimeoutError|WorkerDiedError/);
  }

  try {
    await Promise.all([user(), user(), user(), hang()]);
    const { restarts } = pool.stats();
    await pool.stop();
    assert.ok(
      told.every((count) => count === 1),
      'A job did not end exactly once',
    );
    assert.ok(
      starts.subarray(0, JOBS).every((count) => count <= 1),
      'A job ran twice',
    );
    assert.ok(
      blamed <= pool.stats().restarts * concurrency,
      `${blamed} jobs failed in ${restarts} deaths`,
    );
    return restarts;
  } finally {
    pool.cancel();
  }
}
