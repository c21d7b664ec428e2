import { isAbsolute, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { WorkerOptions } from 'node:worker_threads';
import { show } from '../core/options.js';
import { isNode, type Preloads, preloadsOf } from './flags.js';

/** The file that a worker is to run. */
export interface WorkerFile {
  readonly url: string;
  /** Set if Node's CommonJS loader might be the one for it. */
  readonly path: string | undefined;
  readonly preloads: Preloads;
  /** What `process.argv` would have after the executable, had the file been started directly. */
  readonly argv: string[];
}

export function workerFile(file: string | URL, options: WorkerOptions | undefined): WorkerFile {
  const url = urlOf(file);
  const path = url.protocol === 'file:' ? fileURLToPath(url) : undefined;
  return {
    url: url.href,
    path: isNode() ? path : undefined,
    preloads: preloadsOf(options),
    argv: [path ?? url.href, ...(options?.argv ?? []).map(String)],
  };
}

function urlOf(file: string | URL): URL {
  if (typeof file === 'string') {
    const isUrl = !isAbsolute(file) && /^(file|data):/.test(file);
    return isUrl ? new URL(file) : pathToFileURL(resolve(file));
  }
  // Not `instanceof`: a test runner's sandbox has a `URL` of its own.
  if (typeof file?.href === 'string') return new URL(file.href);
  throw new TypeError(
    `spawn needs a path, a URL or a function that makes a Worker, not ${show(file)}`,
  );
}

/**
 * In the worker, loads `file` with the loader that `new Worker` would choose, but not as the main
 * module. Where both loaders would do, it is `load`. It stands alone: see `bootstrap.ts`.
 */
export function loadFile(
  { url, path, preloads }: WorkerFile,
  load: (url: string) => Promise<unknown>,
): Promise<unknown> | undefined {
  if (path === undefined) return load(url);
  const fs = process.getBuiltinModule('node:fs');
  const paths = process.getBuiltinModule('node:path');
  const loadCommon = process.getBuiltinModule('node:module').createRequire(path);

  const isInModulePackage = (inner: string): boolean => {
    const folder = paths.dirname(inner);
    const manifest = paths.join(folder, 'package.json');
    if (!fs.existsSync(manifest)) return folder !== inner && isInModulePackage(folder);
    return loadCommon(manifest).type === 'module';
  };

  let found: string;
  try {
    found = loadCommon.resolve(path);
  } catch {
    return load(url);
  }
  const importable = Reflect.get(process.features, 'typescript') ? /\.c?[jt]s$/ : /\.c?js$/;
  const isCommon =
    (preloads === 'require' || (preloads === 'none' && !importable.test(found))) &&
    !/\.(m[jt]s|wasm)$/.test(found) &&
    (/\.c[jt]s$/.test(found) || !isInModulePackage(found));
  if (isCommon) {
    try {
      loadCommon(found);
      return undefined;
    } catch (error) {
      // It has turned out to be an ES module.
      if (!/^ERR_REQUIRE_(ESM|ASYNC_MODULE)$/.test(Object(error).code)) throw error;
    }
  }
  const isExact = fs.statSync(path, { throwIfNoEntry: false })?.isFile();
  return load(isExact ? url : process.getBuiltinModule('node:url').pathToFileURL(found).href);
}
