import { Readable } from 'node:stream';
import { Worker } from 'node:worker_threads';
import { mpsc } from 'ringway';
import { group } from 'ringway/bus';
import { createPool, type Pool, type PoolContext, servePool } from 'ringway/pool';
import { exactly } from './exactly.js';

const handlers = {
  size: (text: string) => text.length,
  async load(id: number, { signal }: PoolContext) {
    return { id, isAborted: signal.aborted };
  },
  ping: () => 'pong' as const,
  parse: (text: string) => JSON.parse(text),
  async *rows(limit: number) {
    yield { limit };
  },
  *letters(text: string) {
    yield* text;
  },
};
servePool(handlers);
servePool({ inline: (n: number, { signal }) => n > 0 && signal.aborted });
// @ts-expect-error a handler takes one value
servePool({ add: (a: number, b: number) => a + b });
const misfits = { ...handlers, add: (a: number, b: number) => a + b };
// @ts-expect-error also when they are not written in the call
servePool(misfits);
// @ts-expect-error a handler's value needs a type
servePool({ untyped: (value) => value });

const pool = createPool<typeof handlers>('worker.js', {
  size: 2,
  resourceLimits: { maxOldGenerationSizeMb: 64 },
});
createPool((options) => new Worker('./worker.js', options));
group('app', [pool]);

exactly<number>()(await pool.call('size', 'text', { timeout: 1, retries: 1 }));
exactly<{ id: number; isAborted: boolean }>()(await pool.call('load', 1));
exactly<'pong'>()(await pool.call('ping'));
await pool.call('parse', '{}');
exactly<unknown>()(await createPool('worker.js').call('anything', 1));
// @ts-expect-error no such handler
pool.call('sise', 'text');
// @ts-expect-error the wrong value
pool.call('size', 1);
// @ts-expect-error a missing value
pool.call('size');
// @ts-expect-error a generator is streamed
pool.call('rows', 1);

exactly<AsyncIterableIterator<number>>()(
  pool.map('size', ['a'], { onError: ({ item }) => exactly<string>()(item) }),
);
pool.map('size', mpsc.bounded<string>(1)[1]);
pool.map('size', Readable.from(['a']));
// @ts-expect-error the wrong items
pool.map('size', [1]);

exactly<AsyncIterableIterator<{ limit: number }>>()(pool.stream('rows', 1));
exactly<AsyncIterableIterator<string>>()(pool.stream('letters', 'abc'));
// @ts-expect-error not a generator
pool.stream('size', 'text');

export const narrower: Pool<Pick<typeof handlers, 'size'>> = pool;
// @ts-expect-error other handlers
export const other: Pool<{ size(text: number): number }> = pool;
