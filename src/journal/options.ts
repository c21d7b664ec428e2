import { fileURLToPath } from 'node:url';
import { checkType } from '../bus/check.js';
import { checkCodec } from '../bus/encoding.js';
import type { TaskOptions } from '../bus/task.js';
import type { Codec } from '../index.js';

/** What `record` and `replay` have in common. */
export interface JournalOptions<T> extends TaskOptions {
  /** How values are stored. By default the codec that the file names, or `codec.any` for a new one. */
  codec?: Codec<T> | undefined;
  /** The name of the task: `'record'` or `'replay'` by default. */
  name?: string | undefined;
  /** Leave the handle open, however the task ends. */
  preventClose?: boolean | undefined;
}

/** Throws if an argument is of the wrong type, and returns `path` as a string. */
export function checkArguments(path: string | URL, options: JournalOptions<unknown>): string {
  checkType('options', options, 'object');
  checkCodec(options.codec);
  return checkPath(path);
}

/** Throws if `path` is of the wrong type, and returns it as a string. */
export function checkPath(path: string | URL): string {
  if (path instanceof URL) return fileURLToPath(path);
  checkType('path', path, 'string');
  return path;
}
