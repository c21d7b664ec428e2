import { Worker, type WorkerOptions } from 'node:worker_threads';

/** What Node's flags load before a worker's file. With `import`, the ES loader loads that file too. */
export type Preloads = 'import' | 'require' | 'none';

export function isNode(): boolean {
  return !process.versions.bun && !process.versions.deno;
}

export function preloadsOf(options: WorkerOptions | undefined): Preloads {
  const env = typeof options?.env === 'object' ? options.env : undefined;
  const flags = [
    ...(options?.execArgv ?? process.execArgv),
    ...String((env ?? process.env).NODE_OPTIONS ?? '').split(/[\s"]+/),
  ];
  const has = (pattern: RegExp): boolean => flags.some((flag) => pattern.test(flag));
  if (has(/^--(import|(experimental[-_])?loader)(=|$)|^--experimental-default-type=module/))
    return 'import';
  return has(/^(-r|--require)(=|$)/) ? 'require' : 'none';
}

/** The options that make a `Worker` run the module at `url` before its own file, if any can. */
export function preloading(url: string, options: WorkerOptions | undefined): object {
  if (process.versions.bun) return { preload: [url, Object(options).preload ?? []].flat() };
  // An `--import` would take the file away from the hooks that `--require` has installed.
  if (!isNode() || preloadsOf(options) === 'require') return {};
  return { execArgv: [`--import=${url}`, ...(options?.execArgv ?? inheritable(process.execArgv))] };
}

/**
 * A worker inherits any flags, but refuses to be given those that belong to the whole process, such
 * as V8's. Only its refusal tells which those are, so this provokes one.
 */
function inheritable(flags: string[]): string[] {
  if (flags.length === 0) return flags;
  let refused: string[] = [];
  try {
    void new Worker('', { eval: true, execArgv: ['--no-such-flag', ...flags] }).terminate();
  } catch (error) {
    refused = (error as Error).message.split(/[:,] /);
  }
  const isRefused = (i: number): boolean =>
    refused.includes(flags[i]) || refused.includes(flags[i]?.split('=')[0]);
  // A refused flag's value may be an argument of its own, at which Node stopped reading.
  const rest = flags.filter((flag, i) => !isRefused(flag.startsWith('-') ? i : i - 1));
  return rest.length < flags.length ? inheritable(rest) : rest;
}
