// npm run soak -- [--messages N] [--kills N]
//
// Plays rounds on every shared topology until both counts are reached. The seed fixes the rounds,
// though not how the threads interleave.

import { parseArgs } from 'node:util';
import { random } from '../support/random.js';
import { seedFor } from '../support/seed.js';
import { planRound, playRound, TOPOLOGIES } from './round.js';

const ROUND_LIMIT_MS = 120_000;
const GROWTH_LIMIT_MIB = 48;

const { values } = parseArgs({
  options: {
    messages: { type: 'string', default: '1e8' },
    kills: { type: 'string', default: '1000' },
  },
});
const below = random(seedFor('soak'));
const totals = Object.fromEntries(
  TOPOLOGIES.map((name) => [name, { rounds: 0, messages: 0, kills: 0 }]),
);
const total = (field) => Object.values(totals).reduce((sum, each) => sum + each[field], 0);
const resident = [];

while (total('messages') < Number(values.messages) || total('kills') < Number(values.kills)) {
  for (const topology of TOPOLOGIES) {
    const round = planRound(topology, 400_000, below);
    const fail = (problem) => {
      console.error('\nThis round failed:', round, problem);
      process.exit(1);
    };
    const watchdog = setTimeout(fail, ROUND_LIMIT_MS, 'It hangs.');
    const { messages, kills } = await playRound(round, below).catch(fail);
    clearTimeout(watchdog);
    totals[topology].rounds++;
    totals[topology].messages += messages;
    totals[topology].kills += kills;
  }
  gc();
  resident.push(Math.round(process.memoryUsage.rss() / 2 ** 20));
  if (process.stderr.isTTY || resident.length % 10 === 0) {
    const line = `${total('messages')} messages, ${total('kills')} kills, ${resident.at(-1)} MiB`;
    process.stderr.write(process.stderr.isTTY ? `\r${line}  ` : `${line}\n`);
  }
}

/** The median resident size during the `n`th fifth of the run. */
function fifth(n) {
  const part = resident.slice(
    Math.floor((n * resident.length) / 5),
    Math.ceil(((n + 1) * resident.length) / 5),
  );
  return part.sort((a, b) => a - b)[part.length >> 1];
}

console.log();
console.table(totals);
console.log(
  `${total('messages')} messages and ${total('kills')} kills in ${Math.round(process.uptime())} s`,
);
console.log(`Resident MiB by fifth of the run: ${[0, 1, 2, 3, 4].map(fifth).join(', ')}`);
// The first fifth is the allocator warming up.
if (fifth(4) - fifth(1) > GROWTH_LIMIT_MIB) throw new Error('Memory is growing');
