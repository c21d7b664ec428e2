import type { WorkerDiedError } from '../core/errors.js';

/** How a worker ended, as far as the worker itself or its parent can tell. */
export interface Ending {
  readonly exitCode: number;
  readonly failure: { cause: unknown } | undefined;
  readonly isLoaded: boolean;
  readonly isTerminated: boolean;
}

/** What the `WorkerDiedError` says, unless the ending was clean. It stands alone: see `bootstrap.ts`. */
export function deathOf(
  ending: Ending,
): { kind: WorkerDiedError['kind']; message: string } | undefined {
  const { exitCode, failure } = ending;
  if (failure === undefined) {
    if (ending.isTerminated) return { kind: 'terminate', message: 'The worker was terminated' };
    if (exitCode === 0) return undefined;
    return { kind: 'exit', message: `The worker exited with code ${exitCode}` };
  }
  let kind: WorkerDiedError['kind'] = ending.isLoaded ? 'throw' : 'load';
  let text = 'it threw a value that cannot be shown';
  try {
    const cause = failure.cause as NodeJS.ErrnoException | undefined;
    if (cause?.code === 'ERR_WORKER_OUT_OF_MEMORY') kind = 'memory';
    text = String(cause?.message ?? cause);
  } catch {
    // Anything can be thrown, and its handles must close all the same.
  }
  const hint = '. A path is from the working directory: try new URL(path, import.meta.url)';
  const told = text.slice(0, 2000).replace(/ imported from data:.*ringway\.spawn.*/, hint);
  return { kind, message: `The worker failed: ${told.slice(0, 500)}` };
}
