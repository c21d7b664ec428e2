// Runs the pool's cases in this process, for `npm run test:runtimes`. It has to end by itself.
import process from 'node:process';
import { cases } from './cases/index.js';

const CASE_LIMIT_MS = 30_000;

// A case that fails leaves calls behind, whose rejections must not hide its own error.
process.on('unhandledRejection', (error) => report.failures.push(`Unhandled: ${error}`));

const { only = '', seed = 1 } = JSON.parse(process.argv[2] ?? '{}');
const report = { passed: 0, skipped: {}, failures: [] };
for (const [name, run] of cases.filter(([name]) => new RegExp(only).test(`pool ${name}`))) {
  let timer;
  const hang = new Promise((_, reject) => {
    timer = setTimeout(reject, CASE_LIMIT_MS, new Error('It hangs'));
  });
  try {
    await Promise.race([run(seed), hang]);
    report.passed++;
  } catch (error) {
    report.failures.push(`${name}\n${error?.stack ?? error}`);
  }
  clearTimeout(timer);
}
console.log(JSON.stringify(report));
