import type { Contender, Round, Tally } from '../types.js';
import { mixTraffic } from './mix.js';
import { expectedTally } from './payloads.js';

export interface Started {
  round: Round;
  /** Throws unless `tally` shows that `count` messages all arrived intact. */
  check(count: number, tally: Tally): void;
}

/**
 * Sets a contender up, threads and all. If its receivers get something other than the payload, its
 * file exports an `expectedTally` of its own.
 */
export async function start({ file, entry, options }: Contender): Promise<Started> {
  const module = await import(`../contenders/${file}.js`);
  if (options.mix) await mixTraffic();
  const round: Round = await module[entry](options);
  const expect: typeof expectedTally = module.expectedTally ?? expectedTally;
  const expected = new Map<number, Tally>();

  function check(count: number, tally: Tally) {
    const wanted = expected.get(count) ?? expect(options, count);
    expected.set(count, wanted);
    if (tally.count === wanted.count && tally.sum === wanted.sum) return;
    throw new Error(
      `received ${tally.count} messages with checksum ${tally.sum}, not ${wanted.count} with ${wanted.sum}`,
    );
  }

  return { round, check };
}
