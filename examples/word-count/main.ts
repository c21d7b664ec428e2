// Counts lines, words and bytes in a worker. Read pipeline.ts and worker.ts first.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isDeepStrictEqual, parseArgs } from 'node:util';
import type { Counts } from './counter.js';
import { findFile, type InputFile, readLines } from './input.js';
import { countWithRingway } from './pipeline.js';
import { countWithPostMessage } from './post-message.js';

const USAGE = `Usage: npm start -- [--json] [FILE...]

Counts UTF-8 or UTF-16 text, in all the files together. "-" is standard input.
  --json   print only { lines, words, bytes }, and skip the run on postMessage`;

/** Real text that `npm ci` installs: well-documented type declarations, several megabytes of them. */
const SAMPLE = 'node_modules/effect/dist';

interface Run {
  name: string;
  counts: Counts & { bytes: number };
  seconds: number;
}

const number = (value: number) => Math.round(value).toLocaleString('en-US');
const megabytes = (bytes: number) => `${(bytes / 1e6).toFixed(1)} MB`;
const warnings = new Set<string>();

function sampleFiles() {
  // This file runs from build/examples/word-count.
  const folder = fileURLToPath(new URL(`../../../${SAMPLE}`, import.meta.url));
  const names = readdirSync(folder).filter((name) => name.endsWith('.d.ts'));
  return names.sort().map((name) => join(folder, name));
}

function showProgress(text: string) {
  if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K${text}`);
}

/** Runs one pipeline over the files, and times it from the start of its worker to its result. */
async function run(
  name: string,
  pipeline: typeof countWithRingway,
  files: InputFile[],
): Promise<Run> {
  // With a pipe among the files, there is no total to show.
  const total = files.reduce((sum, { size = Number.NaN }) => sum + size, 0);
  const start = performance.now();
  let shownAt = -Infinity;
  let bytes = 0;

  function onBytes(length: number) {
    bytes += length;
    if (performance.now() - shownAt < 100) return;
    shownAt = performance.now();
    showProgress(`${name}: ${megabytes(bytes)}${total ? ` of ${megabytes(total)}` : ''}`);
  }

  try {
    const counts = await pipeline(readLines(files, { onBytes, onWarning: (w) => warnings.add(w) }));
    return { name, counts: { ...counts, bytes }, seconds: (performance.now() - start) / 1000 };
  } finally {
    showProgress('');
  }
}

function printCounts({ lines, words, bytes, commonest, undercount }: Run['counts']) {
  const row = (count: number, label: string) =>
    console.log(`${number(count).padStart(14)}  ${label}`);
  row(lines, 'lines');
  row(words, 'words');
  row(bytes, 'bytes');
  const caveat = ` (approximate: each count may be up to ${number(undercount)} too low)`;
  if (commonest.length > 0 || undercount)
    console.log(`\nCommonest words${undercount ? caveat : ''}`);
  for (const [word, count] of commonest) row(count, word);
}

function printSpeed({ name, counts: { bytes, lines }, seconds }: Run) {
  const rates = `${megabytes(bytes / seconds).padStart(9)}/s ${number(lines / seconds).padStart(11)} lines/s`;
  console.log(`${name.padStart(14)} ${rates} ${seconds.toFixed(2).padStart(7)} s`);
}

async function main() {
  const { values, positionals } = parseArgs({
    options: { json: { type: 'boolean' }, help: { type: 'boolean', short: 'h' } },
    allowPositionals: true,
  });
  if (values.help) return console.log(USAGE);
  const files = (positionals.length > 0 ? positionals : sampleFiles()).map(findFile);

  const ringway = await run('ringway', countWithRingway, files);
  for (const warning of warnings) console.error(`word-count: ${warning}`);
  if (values.json) return console.log(JSON.stringify(ringway.counts, ['lines', 'words', 'bytes']));

  if (positionals.length === 0) console.log(`No file given: counted ${SAMPLE}/*.d.ts\n`);
  printCounts(ringway.counts);
  console.log('\nThroughput: one message a line, with the start of the worker included');
  console.log('(Counting takes most of the time. `npm run bench` measures the channel alone.)');
  printSpeed(ringway);
  if (files.some((file) => file.size === undefined)) {
    return console.log('   postMessage  not run: a pipe can be read only once');
  }
  const twin = await run('postMessage', countWithPostMessage, files);
  printSpeed(twin);
  if (!isDeepStrictEqual(twin.counts, ringway.counts)) {
    throw new Error('the two runs counted differently: did a file change?');
  }
}

// As in `npm start | head`: nobody wants the rest.
process.stdout.on('error', (error: NodeJS.ErrnoException) =>
  process.exit(error.code === 'EPIPE' ? 0 : 1),
);

try {
  await main();
} catch (error) {
  console.error(`word-count: ${error instanceof Error ? error.message : error}`);
  process.exitCode = 1;
}
