// npm run bench:journal [-- RECORDS]: records a second, written and replayed, and resident memory.

import {
  closeSync,
  fdatasyncSync,
  mkdtempSync,
  openSync,
  rmSync,
  statSync,
  writeSync,
} from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { spsc } from 'ringway';
import { record, replay } from 'ringway/journal';

const count = Number(process.argv[2] ?? 5_000_000);
if (!Number.isSafeInteger(count) || count < 1) {
  console.error('Usage: npm run bench:journal [-- RECORDS]');
  process.exit(2);
}
const RUNS = 3;
const SYMBOLS = ['AAAAAAAA', 'BBBBBBBB', 'CCCCCCCC', 'DDDDDDDD'];
const MIB = 1024 * 1024;

function trade(id) {
  const side = (id & 1) === 0;
  return { id, ts: 1.7e12 + id, price: id / 8, qty: id & 1023, side, sym: SYMBOLS[id & 3] };
}

async function write(path, sync, sample) {
  rmSync(path, { force: true });
  const [tx, rx] = spsc.bounded(4096);
  const task = record(rx, path, { sync });
  for (let id = 0; id < count; id++) {
    await tx.send(trade(id));
    if (id % Math.ceil(count / 5) === 0) sample();
  }
  tx.close();
  await task.done;
}

async function read(path, sample) {
  const [tx, rx] = spsc.bounded(4096);
  replay(path, tx);
  let id = 0;
  for await (const value of rx) {
    if (value.id !== id || value.price !== id / 8) throw new Error(`Record ${id} is wrong`);
    if (id++ % Math.ceil(count / 5) === 0) sample();
  }
  if (id !== count) throw new Error(`Replayed ${id} of ${count} records`);
}

/** What the disk alone allows: as many bytes, synced a mebibyte at a time. */
function writeBare(path, size) {
  const fd = openSync(path, 'w');
  const block = Buffer.alloc(MIB, 1);
  for (let done = 0; done < size; fdatasyncSync(fd)) {
    done += writeSync(fd, block, 0, Math.min(MIB, size - done));
  }
  closeSync(fd);
}

async function measure(name, run) {
  const rates = [];
  let resident;
  for (let i = 0; i < RUNS; i++) {
    resident = [];
    const start = performance.now();
    await run(() => resident.push(Math.round(process.memoryUsage.rss() / MIB)));
    rates.push(count / (performance.now() - start) / 1000);
  }
  const [low, median, high] = rates.sort((a, b) => a - b).map((rate) => rate.toFixed(2));
  console.log(
    `${name.padEnd(26)}${`${median} (${low} to ${high})`.padEnd(26)}${resident.join(' ')}`,
  );
}

const folder = mkdtempSync(join(tmpdir(), 'ringway-bench-'));
const path = join(folder, 'bench.journal');
try {
  console.log(
    `Node ${process.version}, ${cpus().length} x ${cpus()[0].model}, files in ${tmpdir()}`,
  );
  console.log(`${count} records of six fields, median of ${RUNS} runs\n`);
  console.log(`${''.padEnd(26)}${'million a second'.padEnd(26)}resident MiB through the last run`);
  for (const sync of ['batch', 100, 'close']) {
    await measure(`record, sync: ${sync}`, (sample) => write(path, sync, sample));
  }
  await measure('replay', (sample) => read(path, sample));
  const { size } = statSync(path);
  await measure('bare writes and syncs', () => writeBare(path, size));
  console.log(`\n${Math.round(size / count)} bytes a record`);
} finally {
  rmSync(folder, { recursive: true });
}
