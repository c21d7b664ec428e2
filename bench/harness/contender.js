import { mixTraffic } from './mix.js';
import { expectedTally } from './payloads.js';

/**
 * Sets a contender up, threads and all. `round(count)` moves `count` messages and gives the
 * receivers' tally, and `check(count, tally)` throws unless they all arrived intact.
 */
export async function start({ file, entry, options }) {
  const module = await import(`../contenders/${file}.js`);
  if (options.mix) await mixTraffic();
  const round = await module[entry](options);
  const expected = new Map();

  function check(count, tally) {
    if (!expected.has(count)) expected.set(count, expectedTally(options, count));
    const wanted = expected.get(count);
    if (tally.count === wanted.count && tally.sum === wanted.sum) return;
    throw new Error(
      `received ${tally.count} messages with checksum ${tally.sum}, not ${wanted.count} with ${wanted.sum}`,
    );
  }

  return { round, check };
}
