import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';

const execute = promisify(execFile);

const SUITES = { channels: 'in-process.js', pool: '../pool/in-process.js' };

/** A runtime that is started as `binary`, a path from this folder's packages, with `flags`. */
export function processRuntime(binary, flags) {
  const path = resolve(import.meta.dirname, 'node_modules', binary);
  const env = { ...process.env, DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1' };
  return async function* run(settings, timeout) {
    if (!existsSync(path)) throw new Error(`${path} is missing`);
    const [version] = /\d+\.\d+\.\d+/.exec((await execute(path, ['--version'], { env })).stdout);
    for (const [suite, file] of Object.entries(SUITES)) {
      const args = [...flags, join(import.meta.dirname, file), JSON.stringify(settings)];
      const { stdout } = await execute(path, args, { env, timeout }).catch((error) => {
        if (error.killed)
          error.message = `It did not end by itself.\n${error.stdout}${error.stderr}`;
        throw error;
      });
      const report = JSON.parse(stdout.trim().split('\n').at(-1));
      // A filter on the cases' names may leave a suite with none.
      if (settings.only === '' || report.passed > 0 || report.failures.length > 0)
        yield [`${version} ${suite}`, report];
    }
  };
}
