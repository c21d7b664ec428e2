// The pool, with no options set, beside the other pools. Each has a worker for each core.
import type { Case, Options } from '../types.js';
import { contender, define, faster } from './define.js';

const NAMES = {
  ringway: 'ringway',
  piscina: 'Piscina',
  tinypool: 'Tinypool',
  poolifier: 'poolifier',
};
const on = (file: string, entry: string) => (pool: keyof typeof NAMES) =>
  contender(NAMES[pool], `pool/${file}`, entry, { pool });
const calling = on('calls', 'calls');
const serving = on('http', 'serve');

const calls = (
  title: string,
  must: number,
  aim: number,
  options: Pick<Options, 'payload' | 'set' | 'count'>,
) =>
  define({
    number: 22,
    title,
    section: 'pool',
    probe: 'cold',
    targets: [faster(must, aim)],
    options: { ...options, inFlight: 64 },
    ours: calling('ringway'),
    against: (['piscina', 'tinypool', 'poolifier'] as const).map(calling),
  });

const server = (title: string, inFlight: number, count: number, targets: Case['targets']) =>
  define({
    number: 23,
    title,
    section: 'pool',
    probe: 'cold',
    targets,
    options: { payload: 'line', inFlight, count },
    ours: serving('ringway'),
    against: [serving('piscina')],
  });

const lines = (title: string, set: Options['set'], count: number, unbatched: number) =>
  define({
    number: 24,
    title,
    section: 'pool',
    probe: 'cold',
    targets: [faster(1, 1.5)],
    options: { payload: 'line', set, count },
    ours: contender('ringway', 'pool/lines', 'ringway'),
    against: [contender('Piscina, 250 a task', 'pool/lines', 'piscina', { batch: 250 })],
    also: [
      contender('Piscina, 1 a task', 'pool/lines', 'piscina', { batch: 1, count: unbatched }),
      contender('one thread', 'pool/lines', 'oneThread'),
    ],
  });

export const pool: Case[] = [
  calls('calls with a small record', 6, 20, { payload: 'record', count: 60_000 }),
  calls('calls with a GitHub webhook', 1.5, 4, {
    payload: 'document',
    set: 'webhooks',
    count: 3000,
  }),
  server('HTTP server, 1 client', 1, 4000, [{ metric: 'cpu', must: 1, aim: 0.7 }]),
  server('HTTP server, 32 clients', 32, 15_000, [faster(1.3, 2)]),
  lines('ordered map, short JSON lines', 'mime', 600_000, 15_000),
  lines('ordered map, long JSON lines', 'webhooks', 12_000, 6000),
];
