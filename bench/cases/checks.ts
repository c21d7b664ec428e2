// Checks of memory and of scaling. They have a limit, and no peer.
import type { Check, Job, Options } from '../types.js';
import { floors, ours } from './floors.js';

/** A check that runs `probe` on ringway as it is in each of these cases. */
const inCases = (
  numbers: number[],
  probe: Job['probe'],
  what: string,
  unit: string,
  limit: number,
) =>
  floors
    .filter(({ number }) => number !== undefined && numbers.includes(number))
    .map(
      ({ title, contenders: [contender] }): Check => ({
        title: `${what}: ${title}`,
        jobs: [{ probe, contender }],
        unit,
        limit,
      }),
    );

const slowdown = (title: string, entry: string, ...fewAndMany: Partial<Options>[]): Check => ({
  title,
  jobs: fewAndMany.map((options) => {
    const entrant = ours('local', entry, options);
    return {
      probe: 'warm',
      // One round with the most waiters takes seconds.
      quick: true,
      contender: { ...entrant, options: { payload: 'integer', capacity: 0, ...entrant.options } },
    };
  }),
  value: ([few, many]) => Number(few.rate) / Number(many.rate),
  unit: '×',
  limit: 3,
});
const behind = (backlog: number) => ({ backlog, smallestRound: backlog });
const waiting = (waiters: number) => ({ waiters, smallestRound: 2 * waiters });

export const checks: Check[] = [
  ...inCases([1, 2, 14], 'allocation', 'allocated per message', ' B', 1),
  ...inCases([1, 4], 'residentGrowth', 'resident growth', ' MiB', 8),
  { title: 'an idle local channel', jobs: [{ probe: 'idleChannel' }], unit: ' B', limit: 1024 },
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
    'time per message, 131,072 waiters against 16,384',
    'ringwayWaiters',
    waiting(2 ** 14),
    waiting(2 ** 17),
  ),
];
