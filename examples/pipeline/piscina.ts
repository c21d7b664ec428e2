// The same pipeline on Piscina, for comparison. It batches and keeps the order by hand.
import { maskLine } from './mask.js';

const BATCH = 250;

/** Piscina loads this file in each worker, and runs this. */
export default (lines: string[]) => lines.map(maskLine);

export async function maskOnPiscina(
  pool: { run(lines: string[]): Promise<string[]>; maxThreads: number },
  lines: AsyncIterable<string>,
  write: (line: string) => unknown,
): Promise<void> {
  const running: Promise<string[]>[] = [];
  let batch: string[] = [];
  for await (const line of lines) {
    if (batch.push(line) < BATCH) continue;
    running.push(pool.run(batch));
    batch = [];
    if (running.length > 4 * pool.maxThreads) (await running.shift())?.forEach(write);
  }
  running.push(pool.run(batch));
  for (const results of running) (await results).forEach(write);
}
