import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { onTestFinished } from 'vitest';

export const ROOT = join(import.meta.dirname, '../..');
export const TSC = join(ROOT, 'node_modules/typescript/bin/tsc');

/** The flag with which Node's `require` gets the CommonJS build, as Jest's does. */
export const COMMONJS_BUILD = '--no-experimental-require-module';

/** A folder outside the checkout that holds `files`, until the test ends. */
export function folderWith(files) {
  const folder = mkdtempSync(join(tmpdir(), 'ringway-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, text] of Object.entries({ 'package.json': '{ "type": "module" }', ...files })) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return folder;
}

/** Runs a command, and returns what it printed. If it fails, the error has that too. */
export async function run(cwd, command, ...args) {
  try {
    return (await promisify(execFile)(command, args, { cwd, timeout: 240_000 })).stdout;
  } catch (error) {
    throw new Error(`${error.message}\n${error.stdout}`);
  }
}

/** The JavaScript and TypeScript blocks of a page. One that opens with `// name.js` is that file. */
export function blocksOf(page) {
  const blocks = readFileSync(join(ROOT, page), 'utf8').matchAll(/^```(js|ts)\n(.*?)^```/gms);
  return [...blocks].map(([, language, code], index) => {
    const named = code.match(/^\/\/ ([\w-]+\.[jt]s)\n/)?.[1];
    return {
      code,
      name: named ?? `block-${index}.${language}`,
      isProgram: named === undefined || named.startsWith('main.'),
      prints: [...code.matchAll(/\/\/ => (.*)/g)].map(([, line]) => `${line}\n`).join(''),
    };
  });
}
