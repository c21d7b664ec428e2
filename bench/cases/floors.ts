// The channels at their best: small, regular messages, once the code is warm.
import type { Case, Options, Section, Target } from '../types.js';
import { contender, define, type Entrant, extra, type Field, faster } from './define.js';

export const ours = (file: string, entry: string, options?: Partial<Options>) =>
  contender('ringway', file, entry, { mix: true, ...options });

const BATCH = { batch: 256, smallestRound: 256 };
const KIB = 1024;

const ringway = (options?: Partial<Options>) => ours('ringway', 'stream', options);
const ringbuf = contender('ringbuf.js', 'ringbuf', 'stream');
const postMessage = contender('postMessage', 'post-message', 'stream');
const batched = contender('postMessage, batches of 256', 'post-message', 'stream', BATCH);
const transfer = contender('postMessage, transfer', 'post-message', 'stream', { transfer: true });
const broadcastChannel = contender('BroadcastChannel', 'post-message', 'broadcastChannel');
const multithreading = contender('multithreading', 'multithreading', 'stream', {
  needsNode: 22,
  smallestRound: 2048,
});
const emitter = (name: NonNullable<Options['emitter']>) =>
  contender(name, 'events', 'emit', { emitter: name });

const doubles = { payload: 'double' } as const;
const records = { payload: 'record' } as const;

const recordsBy = (options: Partial<Options>, also: Entrant): Field => ({
  options: records,
  ours: ringway(options),
  against: [postMessage],
  also: [also],
});
const blocksOf = (size: number): Field => ({
  options: { payload: 'block', size },
  ours: ringway({ codec: 'bytes' }),
  against: [postMessage],
  also: [transfer],
});
const between = (topology: 'mpsc' | 'mpmc', senders: number, receivers: number): Field => ({
  options: { ...records, senders, receivers },
  ours: ringway({ topology }),
  against: [postMessage],
});
const toThree = (ours: Entrant): Field => ({
  options: { ...records, receivers: 3, broadcast: true },
  ours,
  against: [broadcastChannel],
});

const inSection =
  (section: Section) => (number: number, title: string, target: Target, field: Field) =>
    define({ number, title, section, probe: 'warm', targets: [target], ...field });
const stream = inSection('streams');
const local = inSection('local');

const roundTrip = (number: number, title: string, target: Target, options: Partial<Options>) =>
  define({
    number,
    title,
    section: 'trips',
    probe: 'warm',
    targets: [target, { ...target, metric: 'p99' }],
    options: { payload: 'integer', ...options },
    ours: ours('ringway', 'roundTrip'),
    against: [contender('postMessage', 'post-message', 'roundTrip')],
  });

export const floors: Case[] = [
  stream(1, 'f64, one at a time', faster(5, 12), {
    options: doubles,
    ours: ringway({ codec: 'f64' }),
    against: [ringbuf],
  }),
  stream(2, 'f64, batches of 256', faster(1.1, 1.5), {
    options: { ...doubles, ...BATCH },
    ours: ringway({ codec: 'f64', form: 'batch' }),
    against: [ringbuf],
  }),
  stream(
    3,
    'records, struct codec',
    faster(25, 45),
    recordsBy({ codec: 'struct' }, extra(batched)),
  ),
  stream(4, 'records, default codec', faster(12, 30), recordsBy({}, batched)),
  stream(
    5,
    'records, default codec, async',
    faster(8, 20),
    recordsBy({ form: 'async' }, extra(batched)),
  ),
  stream(6, '100-byte lines', faster(5, 12), {
    options: { payload: 'line', size: 100 },
    ours: ringway({ codec: 'string' }),
    against: [postMessage],
    also: [contender('thread-stream', 'thread-stream', 'stream')],
  }),
  stream(
    7,
    '64 KiB blocks',
    { ...faster(1.5, 1), aimAgainst: 'memory copy' },
    {
      ...blocksOf(64 * KIB),
      also: [transfer, contender('memory copy', 'memory-copy', 'copy')],
    },
  ),
  roundTrip(8, 'round trip, blocking', faster(30, 200), { form: 'blocking' }),
  roundTrip(9, 'round trip, async', faster(3, 80), { form: 'async' }),
  ...(['mpsc', 'mpmc', 'spmc'] as const).map((topology) =>
    stream(10, `${topology}, f64, 1 to 1`, faster(12, 50), {
      options: doubles,
      ours: ringway({ topology, codec: 'f64' }),
      against: [postMessage],
    }),
  ),
  stream(11, 'mpsc, records, 4 to 1', faster(5, 15), {
    ...between('mpsc', 4, 1),
    also: [extra(multithreading)],
  }),
  stream(11, 'mpmc, records, 4 to 4', faster(5, 15), {
    ...between('mpmc', 4, 4),
    also: [extra(multithreading)],
  }),
  stream(11, 'spmc, records, 1 to 3', faster(5, 15), toThree(ringway({ topology: 'spmc' }))),
  stream(11, 'topic, records, 1 to 3', faster(5, 15), toThree(ours('ringway', 'topics'))),
  stream(12, 'records, one CPU', faster(1, 20), {
    options: { ...records, oneCpu: true },
    ours: ringway(),
    against: [postMessage],
  }),
  roundTrip(12, 'round trip, one CPU', faster(1, 5), { form: 'blocking', oneCpu: true }),
  local(13, 'local, await send and recv', faster(1.05, 1.4), {
    options: { payload: 'integer', capacity: 1024 },
    ours: ours('local', 'ringway'),
    against: [
      contender('async-channel', 'local', 'asyncChannel'),
      contender('@thi.ng/csp', 'local', 'csp'),
      contender('Effect Queue', 'local', 'effect'),
      contender('Node streams', 'local', 'nodeStream'),
    ],
  }),
  local(14, 'local, trySend and tryRecv', faster(0.6, 1.2), {
    options: { payload: 'integer', capacity: 1024, burst: 512, smallestRound: 512 },
    ours: ours('local', 'ringwayTry'),
    against: [contender('denque', 'local', 'denque')],
  }),
  local(
    15,
    'emit to 3 listeners',
    { ...faster(1.2, 1.5), aimAgainst: 'tseep' },
    {
      options: { payload: 'integer', receivers: 3, broadcast: true },
      ours: emitter('ringway'),
      against: [emitter('node:events')],
      also: [extra(emitter('eventemitter3')), emitter('tseep')],
    },
  ),
  stream(16, 'connect, 64 calls in flight', faster(5, 30), {
    options: { payload: 'integer', inFlight: 64 },
    ours: ours('calls', 'ringway'),
    against: [
      contender('Piscina', 'calls', 'piscina'),
      extra(contender('Tinypool', 'calls', 'tinypool')),
      extra(contender('Comlink', 'calls', 'comlink')),
    ],
  }),
];

const point = (section: Section, x: string, title: string, field: Field) =>
  define({ section, x, title, probe: 'warm', targets: [], extra: true, ...field });

/** Cases with no target, one for each point `x` of a chart. */
export const sweeps: Case[] = [
  ...[64, KIB, 16 * KIB, 64 * KIB, 256 * KIB].map((size) => {
    const label = size < KIB ? `${size} B` : `${size / KIB} KiB`;
    return point('payload', label, `payload of ${label}`, blocksOf(size));
  }),
  ...[1, 2, 4, 8].map((senders) =>
    point('threads', `${senders}`, `threads, mpsc ${senders} to 1`, between('mpsc', senders, 1)),
  ),
];
