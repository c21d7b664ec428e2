import { spawnSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith, ROOT, run, TSC } from '../support/project.js';

/** The commit of each release. */
const RELEASES = ['05d882c'];

for (const commit of RELEASES) {
  // A shallow clone, or a copy without git, does not have it.
  const isAbsent = spawnSync('git', ['cat-file', '-e', commit], { cwd: ROOT }).status !== 0;

  test.skipIf(isAbsent)(`the tests of the types at ${commit} still pass`, async () => {
    const paths = await run(ROOT, 'git', 'ls-tree', '--name-only', commit, 'test/types/');
    const files = {};
    for (const path of paths.trim().split('\n')) {
      const code = await run(ROOT, 'git', 'show', `${commit}:${path}`);
      // What was refused then may be accepted now.
      files[basename(path)] = code.replaceAll('@ts-expect-error', '@ts-ignore');
    }
    expect(Object.keys(files)).toContain('handles.ts');

    const folder = folderWith({ ...files, 'node_modules/.keep': '' });
    symlinkSync(ROOT, join(folder, 'node_modules/ringway'), 'junction');
    for (const scope of ['node_modules/@types', 'node_modules/@nats-io']) {
      symlinkSync(join(ROOT, scope), join(folder, scope), 'junction');
    }
    const settings = ['--noEmit', '--strict', '--skipLibCheck', '--module', 'nodenext'];
    await run(folder, process.execPath, TSC, ...settings, '--types', 'node', ...Object.keys(files));
  });
}
