import { afterAll, describe, test } from 'vitest';
import { seedFor } from '../support/seed.js';
import { nodeHost } from './node/host.js';
import { cases, host, runCase } from './support/suite.js';
import { stopWorkers } from './support/threads.js';

Object.assign(host, nodeHost, { seed: seedFor('conformance') });
afterAll(stopWorkers);

for (const group of new Set(cases.map((each) => each.group))) {
  describe(group, () => {
    for (const each of cases.filter((other) => other.group === group)) {
      test(each.name, async ({ skip }) => {
        const reason = await runCase(each);
        if (reason !== undefined) skip(reason);
      });
    }
  });
}
