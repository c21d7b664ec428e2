// What is compared with what. A case's ratio is `ours` over the fastest of `against`; `also` is
// shown beside them. `must` and `aim` are the project's targets for that ratio, and the aim is
// measured against the contender named by `aimAgainst`, if any. `options` go to every contender.

/** `entry` is an export of contenders/`file`.js that sets the contender up and returns its round. */
const contender = (name, file, entry, options) => ({ name, file, entry, options });
const ours = (file, entry, options) => contender('ringway', file, entry, { mix: true, ...options });

const BATCH = { batch: 256, smallestRound: 256 };
const KIB = 1024;

const ringway = (options) => ours('ringway', 'stream', options);
const ringbuf = contender('ringbuf.js', 'ringbuf', 'stream');
const postMessage = contender('postMessage', 'post-message', 'stream');
const batched = contender('postMessage, batches of 256', 'post-message', 'stream', BATCH);
const transfer = contender('postMessage, transfer', 'post-message', 'stream', { transfer: true });
const broadcastChannel = contender('BroadcastChannel', 'post-message', 'broadcastChannel');
const multithreading = contender('multithreading', 'multithreading', 'stream', {
  needsNode: 22,
  smallestRound: 2048,
});
const emitter = (name) => contender(name, 'events', 'emit', { emitter: name });

const doubles = { payload: 'double' };
const records = { payload: 'record' };

const roundTrip = (form, options) => ({
  options: { payload: 'integer', ...options },
  ours: ours('ringway', 'roundTrip', { form }),
  against: [contender('postMessage', 'post-message', 'roundTrip')],
});
const recordsBy = (options) => ({
  options: records,
  ours: ringway(options),
  against: [postMessage],
  also: [batched],
});
const blocksOf = (size) => ({
  options: { payload: 'block', size },
  ours: ringway({ codec: 'bytes' }),
  against: [postMessage],
  also: [transfer],
});
const between = (topology, senders, receivers) => ({
  options: { ...records, senders, receivers },
  ours: ringway({ topology }),
  against: [postMessage],
});
const toThree = (ours) => ({
  options: { ...records, receivers: 3, broadcast: true },
  ours,
  against: [broadcastChannel],
});

const numbered = (number, title, must, aim, rest) => ({ number, title, must, aim, ...rest });

const CASES = [
  numbered(1, 'f64, one at a time', 5, 12, {
    options: doubles,
    ours: ringway({ codec: 'f64' }),
    against: [ringbuf],
  }),
  numbered(2, 'f64, batches of 256', 1.1, 1.5, {
    options: { ...doubles, ...BATCH },
    ours: ringway({ codec: 'f64', form: 'batch' }),
    against: [ringbuf],
  }),
  numbered(3, 'records, struct codec', 25, 45, recordsBy({ codec: 'struct' })),
  numbered(4, 'records, default codec', 12, 30, recordsBy({})),
  numbered(5, 'records, default codec, async', 8, 20, recordsBy({ form: 'async' })),
  numbered(6, '100-byte lines', 5, 12, {
    options: { payload: 'line', size: 100 },
    ours: ringway({ codec: 'string' }),
    against: [postMessage],
    also: [contender('thread-stream', 'thread-stream', 'stream')],
  }),
  numbered(7, '64 KiB blocks', 1.5, 1, {
    ...blocksOf(64 * KIB),
    also: [transfer, contender('memory copy', 'memory-copy', 'copy')],
    aimAgainst: 'memory copy',
  }),
  numbered(8, 'round trip, blocking', 30, 150, roundTrip('blocking')),
  numbered(9, 'round trip, async', 3, 30, roundTrip('async')),
  ...['mpsc', 'mpmc', 'spmc'].map((topology) =>
    numbered(10, `${topology}, f64, 1 to 1`, 12, 28, {
      options: doubles,
      ours: ringway({ topology, codec: 'f64' }),
      against: [postMessage],
    }),
  ),
  numbered(11, 'mpsc, records, 4 to 1', 5, 15, {
    ...between('mpsc', 4, 1),
    also: [multithreading],
  }),
  numbered(11, 'mpmc, records, 4 to 4', 5, 15, {
    ...between('mpmc', 4, 4),
    also: [multithreading],
  }),
  numbered(11, 'spmc, records, 1 to 3', 5, 15, toThree(ringway({ topology: 'spmc' }))),
  numbered(11, 'topic, records, 1 to 3', 5, 15, toThree(ours('ringway', 'topics'))),
  numbered(12, 'records, one CPU', 1, 5, {
    options: { ...records, oneCpu: true },
    ours: ringway({}),
    against: [postMessage],
  }),
  numbered(12, 'round trip, one CPU', 1, 5, roundTrip('blocking', { oneCpu: true })),
  numbered(13, 'local, await send and recv', 1.05, 1.4, {
    options: { payload: 'integer', capacity: 1024 },
    ours: ours('local', 'ringway'),
    against: [
      contender('async-channel', 'local', 'asyncChannel'),
      contender('@thi.ng/csp', 'local', 'csp'),
      contender('Effect Queue', 'local', 'effect'),
      contender('Node streams', 'local', 'nodeStream'),
    ],
  }),
  numbered(14, 'local, trySend and tryRecv', 0.6, 1.2, {
    options: { payload: 'integer', capacity: 1024, burst: 512, smallestRound: 512 },
    ours: ours('local', 'ringwayTry'),
    against: [contender('denque', 'local', 'denque')],
  }),
  numbered(15, 'emit to 3 listeners', 1.2, 1, {
    options: { payload: 'integer', receivers: 3, broadcast: true },
    ours: emitter('ringway'),
    against: [emitter('node:events')],
    also: [emitter('eventemitter3'), emitter('tseep')],
    aimAgainst: 'tseep',
  }),
  numbered(16, 'call to a worker, 64 in flight', 5, 20, {
    options: { payload: 'integer', inFlight: 64 },
    ours: ours('calls', 'ringway'),
    against: [
      contender('Piscina', 'calls', 'pool', { pool: 'piscina' }),
      contender('Tinypool', 'calls', 'pool', { pool: 'tinypool' }),
      contender('Comlink', 'calls', 'comlink'),
    ],
  }),
];

/** Cases with no target, one for each point `x` of a chart. */
const SWEEPS = [
  ...[64, KIB, 16 * KIB, 64 * KIB, 256 * KIB].map((size) => {
    const label = size < KIB ? `${size} B` : `${size / KIB} KiB`;
    return { sweep: 'payload', x: label, title: `payload of ${label}`, ...blocksOf(size) };
  }),
  ...[1, 2, 4, 8].map((senders) => ({
    sweep: 'threads',
    x: `${senders}`,
    title: `threads, mpsc ${senders} to 1`,
    ...between('mpsc', senders, 1),
  })),
];

export const cases = [...CASES, ...SWEEPS].map(({ options, ours, against, also = [], ...rest }) => {
  const as = (part) => (contender) => ({
    ...contender,
    part,
    options: { capacity: 4096, ...options, ...contender.options },
  });
  return {
    ...rest,
    contenders: [as('ours')(ours), ...against.map(as('against')), ...also.map(as('also'))],
  };
});

/** The memory checks. `jobs` run in a process each, and `value` must come out under `limit`. */
export function memoryChecks(quick) {
  const oursIn = (number) => cases.find((entry) => entry.number === number).contenders[0];
  const millions = quick ? 10 : 100;
  const slowdown = (title, entry, few, many) => ({
    title,
    jobs: [few, many].map((options) => ({
      probe: 'speed',
      contender: ours('local', entry, options),
    })),
    value: ([few, many]) => few.rate / many.rate,
    unit: '×',
    limit: 3,
  });
  const behind = (backlog) => ({ payload: 'integer', backlog, smallestRound: backlog });
  const waiting = (waiters) => ({ payload: 'integer', waiters, smallestRound: 4 * waiters });

  return [
    ...[1, 2, 14].map((number) => ({
      title: `allocated per message in case ${number}`,
      jobs: [{ probe: 'allocation', contender: oursIn(number) }],
      unit: ' B',
      limit: 1,
    })),
    ...[1, 4].map((number) => ({
      title: `resident growth from ${millions / 10} to ${millions} million messages in case ${number}`,
      jobs: [{ probe: 'residentGrowth', contender: oursIn(number), millions }],
      unit: ' MiB',
      limit: 8,
    })),
    { title: 'an idle local channel', jobs: [{ probe: 'idleChannel' }], unit: ' B', limit: KIB },
    {
      title: 'kept by an unbounded channel after a burst',
      jobs: [{ probe: 'afterBurst' }],
      unit: '%',
      limit: 1,
    },
    slowdown(
      'time per message, backlog of 1,048,576 against 1,024',
      'ringwayBacklog',
      behind(2 ** 10),
      behind(2 ** 20),
    ),
    slowdown(
      'time per message, 16,384 waiters against 16',
      'ringwayWaiters',
      waiting(2 ** 4),
      waiting(2 ** 14),
    ),
    slowdown(
      'time per message, 131,072 waiters against 16,384',
      'ringwayWaiters',
      waiting(2 ** 14),
      waiting(2 ** 17),
    ),
  ];
}
