import { execFile } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { folderWith, ROOT } from '../support/project.js';

/** A folder of `files` that can import ringway. */
export function projectWith(files) {
  const folder = folderWith(files);
  mkdirSync(join(folder, 'node_modules'), { recursive: true });
  symlinkSync(ROOT, join(folder, 'node_modules/ringway'), 'junction');
  return folder;
}

/** Runs Node in `cwd`, and returns its `stdout` and `stderr`. `RUNTIME` names another executable. */
export function node(cwd, ...args) {
  const options = { cwd, timeout: 50_000, maxBuffer: 1 << 26 };
  return promisify(execFile)(process.env.RUNTIME ?? process.execPath, args, options);
}
