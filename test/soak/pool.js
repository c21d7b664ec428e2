// The pool's part of `npm run soak`: node --expose-gc test/soak/pool.js [--items N] [--restarts N] [--rounds N]
import assert from 'node:assert/strict';
import { parseArgs } from 'node:util';
import { createPool } from 'ringway/pool';
import { playRound } from '../pool/chaos.js';
import { createLedger, WORKER } from '../pool/support.js';
import { random } from '../support/random.js';
import { seedFor } from '../support/seed.js';

const PART_LIMIT_MS = 600_000;
const GROWTH_LIMIT_MIB = { resident: 48, heap: 2 };

const { values: flags } = parseArgs({
  options: {
    items: { type: 'string', default: '1e7' },
    restarts: { type: 'string', default: '1000' },
    rounds: { type: 'string', default: '5' },
  },
});
const below = random(seedFor('pool soak'));

/** Maps `count` items in order, and checks that memory is the same late in the run as early in it. */
async function mapsInFlatMemory(title, count, name, itemOf, check) {
  const data = { ledger: createLedger(1) };
  const pool = createPool(WORKER, { size: 2, data });
  function* items() {
    for (let i = 0; i < count; i++) yield itemOf(i);
  }
  const samples = { resident: [], heap: [] };
  let seen = 0;
  function next(outcome) {
    check(seen++, outcome);
    if (seen % Math.ceil(count / 25) !== 0) return;
    gc();
    const { rss, heapUsed } = process.memoryUsage();
    samples.resident.push(rss / 2 ** 20);
    samples.heap.push(heapUsed / 2 ** 20);
  }
  for await (const result of pool.map(name, items(), { onError: next })) next(result);
  assert.equal(seen, count);
  const { restarts } = pool.stats();
  await pool.stop();

  console.log(`${title}: ${count} items, ${restarts} restarts`);
  for (const [kind, all] of Object.entries(samples)) {
    const fifths = [0, 1, 2, 3, 4].map((n) => all.slice(5 * n, 5 * n + 5).sort((a, b) => a - b)[2]);
    console.log(`  ${kind} MiB by fifth of the run: ${fifths.map((n) => n.toFixed(1)).join(', ')}`);
    // The first fifth is the allocator warming up.
    assert.ok(fifths[4] - fifths[1] <= GROWTH_LIMIT_MIB[kind], `The ${kind} memory is growing`);
  }
}

const PARTS = [
  () =>
    mapsInFlatMemory(
      'A long map',
      Number(flags.items),
      'double',
      (i) => i,
      (i, result) => assert.equal(result, 2 * i),
    ),
  () =>
    mapsInFlatMemory(
      'A death in every 20 items',
      20 * Number(flags.restarts),
      'job',
      (i) => (i % 20 === 7 ? { id: 0, die: 'exit' } : { id: 0, result: i }),
      (i, outcome) =>
        assert.equal(i % 20 === 7 ? outcome.cause.exitCode === 3 && outcome.index : outcome, i),
    ),
  async () => {
    let restarts = 0;
    for (let i = 0; i < Number(flags.rounds); i++) restarts += await playRound(below, 30);
    console.log(`Random faults: ${flags.rounds} rounds, ${restarts} restarts`);
  },
];

for (const part of PARTS) {
  const watchdog = setTimeout(assert.fail, PART_LIMIT_MS, 'It hangs');
  await part();
  clearTimeout(watchdog);
}
console.log(`The pool's soak took ${Math.round(process.uptime())} s`);
