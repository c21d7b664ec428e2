import { cases, host, runCase } from '../conformance/support/suite.js';
import { stopWorkers } from '../conformance/support/threads.js';

/** A run that has gone this wrong stops, since each hang costs a whole deadline. */
const MAX_FAILURES = 200;

/** Runs the cases whose names match `only`, and returns `{ passed, skipped, failures }`. */
export async function runCases(given, { seed, only }) {
  Object.assign(host, given, { seed });
  const report = { passed: 0, skipped: {}, failures: [] };
  for (const each of cases) {
    const name = `${each.group}: ${each.name}`;
    if (!new RegExp(only).test(name)) continue;
    try {
      const reason = await runCase(each);
      if (reason === undefined) report.passed++;
      else report.skipped[reason] = (report.skipped[reason] ?? 0) + 1;
    } catch (error) {
      const place = /.*\/(cases|node|browser)\/.*/.exec(error?.stack)?.[0].trim() ?? '';
      if (report.failures.push(`${name}\n${error}\n${place}`) === MAX_FAILURES) break;
    }
  }
  stopWorkers();
  return report;
}
