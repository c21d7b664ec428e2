import { expect, test } from 'vitest';
import { random } from '../support/random.js';
import { seedFor } from '../support/seed.js';
import { audit, createLedger, DONE, SENT, TRIED } from './ledger.js';
import { planRound, playRound, TOPOLOGIES } from './round.js';

const below = random(seedFor('soak'));

test.each(TOPOLOGIES)('a short round of the soak on %s', async (topology) => {
  await expect(playRound(planRound(topology, 40_000, below), below)).resolves.toBeDefined();
});

test.each([
  [[1, 0, 0], /lost/],
  [[1, 2, 0], /2 times/],
  [[1, 1, 1], /never sent/],
])('the audit refuses the marks %j for two messages', (marks, problem) => {
  const round = { delivery: 'one', senders: 1, receivers: 1, quota: 3 };
  const ledger = createLedger(round);
  ledger.progress[0][TRIED] = ledger.progress[0][SENT] = 2;
  ledger.totals[0][DONE] = 1;
  ledger.marks[0][0].set(marks);
  expect(() => audit(round, ledger)).toThrow(problem);
});
