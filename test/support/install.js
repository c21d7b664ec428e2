import { execSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** Runs `npm ci` in `folder`, unless what its lockfile names is already there. */
export function installIfMissing(folder, what) {
  const packagesIn = (file) => {
    const path = join(folder, file);
    return existsSync(path) ? JSON.parse(readFileSync(path, 'utf8')).packages : {};
  };
  const wanted = packagesIn('package-lock.json');
  const installed = packagesIn('node_modules/.package-lock.json');
  const isCurrent = Object.entries(wanted).every(([path, { version, optional }]) =>
    path in installed ? installed[path].version === version : optional || path === '',
  );
  if (isCurrent) return;
  console.log(`Installing ${what}`);
  execSync('npm ci --no-audit --no-fund', { cwd: folder, stdio: 'inherit' });
}
