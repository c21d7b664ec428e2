// Each pool with a worker for each core, given once all its workers have loaded.
import { availableParallelism } from 'node:os';
import { setTimeout } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { createPool } from 'ringway/pool';
import type { Options } from '../../types.js';
import type * as jobs from './jobs.js';

export const THREADS = availableParallelism();

/** Runs the job of that name. */
export type Run = (name: 'echo' | 'mask', value: string) => Promise<unknown>;

const fileOf = (name: string) => new URL(`./${name}.js`, import.meta.url);

/** No pool says when the last of its workers has loaded, and it is never long after the first. */
async function loaded(first: Promise<unknown>): Promise<void> {
  await first;
  await setTimeout(50);
}

/** One task at a time, the peers' default, leaves a worker idle between two quick ones. */
const tasksPerWorker = ({ inFlight = 1 }: Options) => Math.ceil(inFlight / THREADS);

const settingsOf = (options: Options) => ({
  filename: fileOf('jobs').href,
  minThreads: THREADS,
  maxThreads: THREADS,
  concurrentTasksPerWorker: tasksPerWorker(options),
});

export async function ringwayPool() {
  const pool = createPool<typeof jobs>(fileOf('ringway-worker'));
  await loaded(pool.call('echo'));
  return pool;
}

export const POOLS = {
  async ringway(): Promise<Run> {
    const pool = await ringwayPool();
    return (name, value) => pool.call(name, value);
  },

  async piscina(options: Options) {
    const pool = new (await import('piscina')).Piscina(settingsOf(options));
    await loaded(pool.run(0, { name: 'echo' }));
    return <T>(name: keyof typeof jobs, value: T): Promise<T> => pool.run(value, { name });
  },

  async tinypool(options: Options): Promise<Run> {
    const pool = new (await import('tinypool')).Tinypool(settingsOf(options));
    await loaded(pool.run(0, { name: 'echo' }));
    return (name, value) => pool.run(value, { name });
  },

  async poolifier(): Promise<Run> {
    const { FixedThreadPool } = await import('poolifier');
    const pool = new FixedThreadPool(THREADS, fileURLToPath(fileOf('poolifier-worker')));
    await loaded(pool.execute(0, 'echo'));
    return (name, value) => pool.execute(value, name);
  },
};
