// The pipeline example's job, in order, over lines that are already in memory.
import { documentsOf } from '../../harness/documents.js';
import type { Options, Round, Tally, With } from '../../types.js';
import { mask } from './jobs.js';
import { POOLS, ringwayPool, THREADS } from './start.js';

function linesOf({ set }: Options): (count: number) => Generator<string> {
  const text = documentsOf(set ?? 'webhooks').map((each) => JSON.stringify(each));
  // Through bytes, so that they are the flat strings that a file gives.
  const lines = text.map((line) => Buffer.from(line).toString());
  return function* (count) {
    for (let i = 0; i < count; i++) yield lines[i % lines.length];
  };
}

/** A tally whose sum depends on the order. */
class Output implements Tally {
  count = 0;
  sum = 0;

  write(line: string): void {
    this.count++;
    this.sum = (Math.imul(this.sum, 31) + line.length + line.charCodeAt(line.length >> 1)) | 0;
  }
}

export function expectedTally(options: With<'set'>, count: number): Tally {
  const masked = [...linesOf(options)(documentsOf(options.set).length)].map(mask);
  const output = new Output();
  for (let i = 0; i < count; i++) output.write(masked[i % masked.length]);
  return output;
}

export async function ringway(options: Options): Promise<Round> {
  const lines = linesOf(options);
  const pool = await ringwayPool();
  return async (count) => {
    const output = new Output();
    for await (const line of pool.map('mask', lines(count))) output.write(line);
    return output;
  };
}

/** Keeps four tasks a worker in flight, and awaits the oldest. */
export async function piscina(options: With<'batch'>): Promise<Round> {
  const lines = linesOf(options);
  const run = await POOLS.piscina(options);
  return async (count) => {
    const output = new Output();
    const running: Promise<string[]>[] = [];
    let batch: string[] = [];
    for (const line of lines(count)) {
      if (batch.push(line) < options.batch) continue;
      running.push(run('maskAll', batch));
      batch = [];
      if (running.length < 4 * THREADS) continue;
      for (const masked of (await running.shift()) ?? []) output.write(masked);
    }
    running.push(run('maskAll', batch));
    for (const results of running) for (const masked of await results) output.write(masked);
    return output;
  };
}

export function oneThread(options: Options): Round {
  const lines = linesOf(options);
  return (count) => {
    const output = new Output();
    for (const line of lines(count)) output.write(mask(line));
    return output;
  };
}
