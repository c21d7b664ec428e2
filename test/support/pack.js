import { execFileSync } from 'node:child_process';
import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Packs the package, as it is now built, into `folder`. Returns the tarball's path. */
export function pack(folder) {
  // From a copy with no scripts: `prepare` would rebuild `dist` under the other tests.
  const cwd = mkdtempSync(join(tmpdir(), 'ringway-'));
  const npm = (...args) => execFileSync('npm', args, { cwd, encoding: 'utf8', stdio: 'pipe' });
  try {
    for (const name of ['dist', 'package.json', 'README.md', 'LICENSE']) {
      cpSync(join(import.meta.dirname, '../..', name), join(cwd, name), { recursive: true });
    }
    npm('pkg', 'delete', 'scripts');
    const [{ filename }] = JSON.parse(npm('pack', '--json', '--pack-destination', folder));
    return join(folder, filename);
  } finally {
    rmSync(cwd, { recursive: true });
  }
}
