// Runs the conformance suite on other runtimes: `npm run test:runtimes [runtime...]`.
import { installIfMissing } from '../support/install.js';
import { seedFor } from '../support/seed.js';
import { browserRuntime } from './browsers.js';
import { processRuntime } from './processes.js';

/** A run that takes this long has hung. */
const TIMEOUT_MS = 600_000;

/** Each yields `[label, report]` for every run that it makes. */
const RUNTIMES = {
  node22: processRuntime('node22/bin/node', ['--expose-gc']),
  node24: processRuntime('node24/bin/node', ['--expose-gc']),
  node26: processRuntime('node26/bin/node', ['--expose-gc']),
  // With these flags every `import` of the package gets its CommonJS build.
  commonjs: processRuntime(process.execPath, [
    '--expose-gc',
    '--conditions=require',
    '--no-experimental-require-module',
  ]),
  bun: processRuntime('bun/bin/bun.exe', ['--no-install', '--expose-gc']),
  deno: processRuntime('deno/deno', ['run', '--allow-read', '--no-lock', '--v8-flags=--expose-gc']),
  chromium: browserRuntime('chromium'),
  firefox: browserRuntime('firefox'),
};

function whyUnavailable(name) {
  const isLinuxX64 = process.platform === 'linux' && process.arch === 'x64';
  if (name.startsWith('node') && !isLinuxX64) return 'its package is for Linux on x64 only';
}

/** Prints a report, and says whether it is a pass. */
function print(label, { passed, skipped, failures }) {
  const isPass = failures.length === 0 && passed > 0;
  console.log(`${isPass ? 'ok  ' : 'FAIL'} ${label}: ${passed} passed, ${failures.length} failed`);
  for (const [reason, count] of Object.entries(skipped)) {
    console.log(`       ${count} skipped: ${reason}`);
  }
  for (const failure of failures)
    console.log(`       x ${failure.replaceAll('\n', '\n         ')}`);
  return isPass;
}

const filters = process.argv.slice(2);
const names = Object.keys(RUNTIMES);
const unknown = filters.find((filter) => !names.some((name) => name.startsWith(filter)));
if (unknown !== undefined) {
  console.error(`There is no runtime "${unknown}". Choose from ${names.join(', ')}.`);
  process.exit(2);
}

installIfMissing(import.meta.dirname, 'the runtimes');
const settings = { seed: seedFor('runtimes'), only: process.env.CASES ?? '' };
for (const name of names) {
  if (filters.length > 0 && !filters.some((filter) => name.startsWith(filter))) continue;
  if (whyUnavailable(name) !== undefined) {
    console.log(`skip ${name}: ${whyUnavailable(name)}`);
    continue;
  }
  try {
    for await (const [label, report] of RUNTIMES[name](settings, TIMEOUT_MS)) {
      if (!print(`${name} ${label}`, report)) process.exitCode = 1;
    }
  } catch (error) {
    console.log(`FAIL ${name}: ${error.stack}`);
    process.exitCode = 1;
  }
}
