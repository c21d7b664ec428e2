import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';

const root = join(import.meta.dirname, '..');
const files = readdirSync(join(root, 'test/types'))
  .filter((name) => name.endsWith('.ts'))
  .map((name) => `test/types/${name}`);

function compile(...args) {
  const tsc = join(root, 'node_modules/typescript/bin/tsc');
  const common = ['--ignoreConfig', '--noEmit', '--strict', '--module', 'nodenext'];
  const { status, stdout, stderr } = spawnSync(process.execPath, [tsc, ...common, ...args], {
    cwd: root,
    encoding: 'utf8',
  });
  return { status, output: stdout + stderr };
}

const CLEAN = { status: 0, output: '' };

test('what should compile does, and each expected error is one', () => {
  expect(files.length).toBeGreaterThan(0);
  const settings = ['--target', 'es2022', '--lib', 'es2024,esnext.disposable', '--types', 'node'];
  expect(compile(...settings, '--skipLibCheck', ...files)).toEqual(CLEAN);
});

test("the main entry's declarations hold in a strict browser project with no Node types", () => {
  const portable = ['handles', 'codecs', 'select', 'tokens', 'topics', 'web-streams'];
  const settings = ['--target', 'es2022', '--lib', 'es2022,dom', '--types', ''];
  const strictest = ['--exactOptionalPropertyTypes', '--noUncheckedIndexedAccess'];
  const paths = portable.map((name) => `test/types/${name}.ts`);
  expect(compile(...settings, ...strictest, ...paths)).toEqual(CLEAN);
});
