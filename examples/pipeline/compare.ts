// What runs when no file is given: the same sample on ringway, on Piscina and in one thread.
import { createHash } from 'node:crypto';
import { appendFileSync, mkdtempSync, rmSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { Piscina } from 'piscina';
import { maskLine } from './mask.js';
import { maskLines } from './pipeline.js';
import { maskOnPiscina } from './piscina.js';
import { openFile, readLines } from './read.js';

const SAMPLE = '@octokit/webhooks-examples';
const COPIES = 50;

type Way = (lines: AsyncIterable<string>, write: (line: string) => undefined) => Promise<void>;

const WAYS: Record<string, Way> = {
  ringway: (lines, write) => maskLines(lines, write, console.error),
  async 'Piscina, 250 lines a task'(lines, write) {
    const threads = availableParallelism();
    const filename = new URL('./piscina.js', import.meta.url).href;
    const pool = new Piscina({ filename, minThreads: threads, maxThreads: threads });
    await maskOnPiscina(pool, lines, write);
    await pool.destroy();
  },
  async 'one thread'(lines, write) {
    for await (const line of lines) write(maskLine(line));
  },
};

/** Prints each way's rate. Returns the sample's path, which lasts until the process exits. */
export async function compare(): Promise<string> {
  const folder = mkdtempSync(join(tmpdir(), 'ringway-pipeline-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  const path = join(folder, 'sample.ndjson');
  const events: { examples: unknown[] }[] = createRequire(import.meta.url)(SAMPLE);
  const records = events.flatMap(({ examples }) =>
    examples.map((each) => `${JSON.stringify(each)}\n`),
  );
  const text = records.join('');
  for (let i = 0; i < COPIES; i++) appendFileSync(path, text);
  const megabytes = statSync(path).size / 1e6;

  console.log(
    `No file given: masking ${records.length} GitHub events from ${SAMPLE}, ${COPIES} times over.`,
  );
  console.log(
    `That is ${megabytes.toFixed(0)} MB, on ${availableParallelism()} cores. Times include starting the workers.\n`,
  );
  const digests = new Set<string>();
  const times: number[] = [];
  for (const [name, way] of Object.entries(WAYS)) {
    const hash = createHash('sha1');
    const began = performance.now();
    await way(readLines(openFile(path)), (line) => void hash.update(line));
    const seconds = (performance.now() - began) / 1000;
    digests.add(hash.digest('hex'));
    const against =
      times.push(seconds) > 1
        ? `   ringway has ${(seconds / times[0]).toFixed(2)} times this rate`
        : '';
    console.log(
      `${name.padStart(26)} ${(megabytes / seconds).toFixed(0).padStart(5)} MB/s ${seconds.toFixed(2).padStart(6)} s${against}`,
    );
  }
  if (digests.size > 1) throw new Error('the three outputs differ');
  console.log('\nAll three wrote the same lines in the same order.');
  return path;
}
