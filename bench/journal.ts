// npm run bench:journal [-- RECORDS]: how fast a journal is written and replayed, and how long it
// takes to find its end at that size and at ten times that size.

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
import { countRecords, type RecordOptions, record, replay } from 'ringway/journal';
import type { Trade } from './harness/payloads.js';

const count = Number(process.argv[2] ?? 1_000_000);
if (!Number.isSafeInteger(count) || count < 1) {
  console.error('Usage: npm run bench:journal [-- RECORDS]');
  process.exit(2);
}
const RATE_RUNS = 3;
const TIME_RUNS = 15;
const SYMBOLS = ['AAAAAAAA', 'BBBBBBBB', 'CCCCCCCC', 'DDDDDDDD'];
const MIB = 1024 * 1024;

/** A file, and how many records it has. */
interface Journal {
  path: string;
  count: number;
}

function trade(id: number): Trade {
  const side = (id & 1) === 0;
  return { id, ts: 1.7e12 + id, price: id / 8, qty: id & 1023, side, sym: SYMBOLS[id & 3] };
}

async function write({ path, count }: Journal, sync: RecordOptions['sync']): Promise<void> {
  rmSync(path, { force: true });
  const [tx, rx] = spsc.bounded<Trade>(4096);
  const task = record(rx, path, { sync });
  for (let id = 0; id < count; id++) await tx.send(trade(id));
  tx.close();
  await task.done;
}

/** Replays the records from `from` up to `to`, and checks each. */
async function read({ path }: Journal, from: number, to: number): Promise<void> {
  const [tx, rx] = spsc.bounded<Trade>(4096);
  const task = replay(path, tx, { from });
  let id = from;
  for await (const value of rx) {
    if (value.id !== id || value.price !== id / 8) throw new Error(`Record ${id} is wrong`);
    if (++id === to) break;
  }
  task.cancel();
  await task.done;
  if (id !== to) throw new Error(`The replay ended at record ${id}, not ${to}`);
}

async function reopen({ path, count }: Journal): Promise<void> {
  const [tx, rx] = spsc.bounded<Trade>(1);
  const task = record(rx, path);
  tx.close();
  await task.done;
  expectCount(await task.flush(), count);
}

function expectCount(found: number, count: number): void {
  if (found !== count) throw new Error(`Found ${found} of ${count} records`);
}

/** What the disk alone allows: as many bytes, synced a mebibyte at a time. */
function writeBare(path: string, size: number): void {
  const fd = openSync(path, 'w');
  const block = Buffer.alloc(MIB, 1);
  for (let done = 0; done < size; fdatasyncSync(fd)) {
    done += writeSync(fd, block, 0, Math.min(MIB, size - done));
  }
  closeSync(fd);
}

async function msOf(run: () => unknown): Promise<number> {
  const start = performance.now();
  await run();
  return performance.now() - start;
}

/** The median of `figures`, with the lowest and the highest. */
function spread(figures: number[], digits: number): string {
  const sorted = figures.sort((a, b) => a - b).map((figure) => figure.toFixed(digits));
  return `${sorted[sorted.length >> 1]} (${sorted[0]} to ${sorted[sorted.length - 1]})`;
}

function printRow(...cells: string[]): void {
  console.log(
    cells
      .map((cell) => cell.padEnd(28))
      .join('')
      .trimEnd(),
  );
}

async function printRate(name: string, run: () => unknown): Promise<void> {
  const rates: number[] = [];
  for (let i = 0; i < RATE_RUNS; i++) rates.push(count / (await msOf(run)) / 1000);
  printRow(name, spread(rates, 2));
}

/** Times `run` on each of `journals` in turn, so that a change in the host's speed meets them all. */
async function printTimes(
  name: string,
  journals: Journal[],
  run: (journal: Journal) => unknown,
  runs = TIME_RUNS,
): Promise<void> {
  const times = journals.map((): number[] => []);
  for (let i = 0; i < runs; i++) {
    for (const [n, journal] of journals.entries()) times[n].push(await msOf(() => run(journal)));
  }
  printRow(name, ...times.map((each) => spread(each, 1)));
}

const folder = mkdtempSync(join(tmpdir(), 'ringway-bench-'));
const small: Journal = { path: join(folder, 'small'), count };
const large: Journal = { path: join(folder, 'large'), count: 10 * count };
try {
  console.log(
    `Node ${process.version}, ${cpus().length} x ${cpus()[0].model}, files in ${tmpdir()}`,
  );
  console.log('Records of six fields. Each figure is a median, with the lowest and the highest.\n');
  printRow(`${count} records`, 'million a second');
  for (const sync of ['batch', 100, 'close'] as const) {
    await printRate(`record, sync: ${sync}`, () => write(small, sync));
  }
  await printRate('replay', () => read(small, 0, count));
  const { size } = statSync(small.path);
  await printRate('bare writes and syncs', () => writeBare(join(folder, 'bare'), size));

  await write(large, 'close');
  const both = [small, large];
  console.log();
  printRow('milliseconds', ...both.map((each) => `${each.count} records`));
  await printTimes('reopen and close', both, reopen);
  await printTimes('from the last record', both, (each) => read(each, each.count - 1, each.count));
  await printTimes('from the middle', both, (each) =>
    read(each, each.count >> 1, (each.count >> 1) + 1),
  );
  await printTimes('countRecords', both, async (each) =>
    expectCount(await countRecords(each.path), each.count),
  );
  for (const name of ['small', 'large'])
    rmSync(join(folder, `.${name}.ringway-index`), { force: true });
  await printTimes('reopen with no index', both, reopen, 1);

  const resident = Math.round(process.resourceUsage().maxRSS / 1024);
  console.log(`\n${Math.round(size / count)} bytes a record, at most ${resident} MiB resident`);
} finally {
  rmSync(folder, { recursive: true });
}
