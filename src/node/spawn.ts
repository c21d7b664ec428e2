import { Worker, type WorkerOptions } from 'node:worker_threads';
import { ClosedError, WorkerDiedError } from '../core/errors.js';
import { assertOwnCopy, type Handle } from '../core/handle.js';
import { checkOptions, show } from '../core/options.js';
import type { Cloneable, Endpoint } from '../core/types.js';
import { dataOf, revoke, type Token } from '../shared/ownership/token.js';
import { type SharedHandle, tokenFor } from '../shared/ownership/transfer.js';
import { preloadUrl, programUrl, setupScript } from './bootstrap.js';
import { ENVELOPE, type Envelope, Status } from './envelope.js';
import { preloading } from './flags.js';
import { isWorker, linkSpawned } from './link.js';
import { workerFile } from './load.js';
import { newChildPath } from './made.js';
import { rerouteWhenRead, routeOutput } from './output.js';
import { Survey } from './walk.js';

/**
 * What a worker runs: a URL, a path from the working directory, or for a bundler's sake a function
 * such as `(options) => new Worker(new URL('./worker.js', import.meta.url), options)`.
 */
export type WorkerSource = string | URL | ((options: WorkerOptions) => Worker);

export type SpawnOptions = Omit<WorkerOptions, 'workerData' | 'eval'>;

/**
 * Starts a worker on `source` and moves the shared handles in `data` to it, where `inherited` returns
 * them. They close when the worker ends: cleanly, or with a `WorkerDiedError`.
 */
export function spawn(source: WorkerSource, data?: unknown, options?: SpawnOptions): Worker {
  return start(source, new Survey(data), new Survey(undefined), options, false);
}

/**
 * Like `spawn`, but gives the worker clones of the handles in `data`, so that it can serve for many.
 * `own` goes to `inheritedOwn`, and its handles move.
 */
export function spawnCopy(
  source: WorkerSource,
  data: unknown,
  own: unknown,
  options?: SpawnOptions,
): Worker {
  return start(source, new Survey(data), new Survey(own), options, true);
}

/** The handles that `spawn` would find in `data`. */
export function handlesIn(data: unknown): Endpoint[] {
  return new Survey(data).handles;
}

function start(
  source: WorkerSource,
  data: Survey,
  own: Survey,
  options: WorkerOptions | undefined,
  isCopy: boolean,
): Worker {
  checkOptions(options);
  for (const name of ['workerData', 'eval'] as const) {
    if (options?.[name]) throw new TypeError(`spawn does not take the option ${name}`);
  }
  const file = typeof source === 'function' ? undefined : workerFile(source, options);
  // Every handle is checked before any is moved, so that a refusal leaves them all usable.
  for (const handle of data.handles) checkMovable(handle, data, isCopy);
  for (const handle of own.handles) checkMovable(handle, own, false);
  const given = [...data.tokens, ...own.tokens].map((token) => dataOf(token, 'spawn'));
  const handles = isCopy ? cloneAll(data.handles) : data.handles;
  const moved: Token[] = [];
  try {
    for (const handle of [...handles, ...own.handles])
      moved.push(tokenFor(handle as SharedHandle, true));
    const envelope: Envelope = {
      setup: setupScript(),
      file,
      path: newChildPath(),
      data: data.pack(moved),
      own: own.pack(moved.slice(handles.length)),
      tokens: [...given, ...moved.map((token) => dataOf(token, 'spawn'))],
      status: new Int32Array(new SharedArrayBuffer(4 * Status.Count)),
    };
    routeOutput(envelope.status, options);
    const worker =
      typeof source === 'function'
        ? make(source, envelope, options)
        : new Worker(programUrl(), { ...options, workerData: { [ENVELOPE]: envelope } });
    rerouteWhenRead(worker, envelope.status);
    linkSpawned(worker, envelope);
    return worker;
  } catch (cause) {
    const reason = new WorkerDiedError('The worker could not be started', { cause, kind: 'load' });
    for (const token of moved) revoke(token, reason);
    throw cause;
  }
}

/** Calls the user's function, and checks that it has done its part. */
function make(
  source: (options: WorkerOptions) => Worker,
  envelope: Envelope,
  options: WorkerOptions | undefined,
): Worker {
  let isPassedOn = false;
  const worker = source({
    ...options,
    ...preloading(preloadUrl(), options),
    workerData: {
      get [ENVELOPE]() {
        isPassedOn = true;
        return envelope;
      },
    },
  });
  const form = 'Write (options) => new Worker(url, options)';
  if (!isWorker(worker))
    throw new TypeError(`The function given to spawn returned ${show(worker)}. ${form}`);
  if (isPassedOn) return worker;
  void worker.on('error', () => {}).terminate();
  throw new TypeError(`The function given to spawn did not pass its options on. ${form}`);
}

function checkMovable(handle: Handle, survey: Survey, isCopy: boolean): void {
  const path = survey.pathOf(handle);
  const name = path === '' ? 'data' : `data.${path}`;
  assertOwnCopy(handle, name);
  if (!('transfer' in handle)) {
    throw new TypeError(
      `${name} is a local handle, which cannot cross threads. Use a shared channel`,
    );
  }
  if (isCopy && !('clone' in handle))
    throw new TypeError(`${name} cannot be cloned for each worker. Use an mpsc or mpmc channel`);
  try {
    handle.assertOpen();
  } catch (cause) {
    throw new ClosedError(`${name} has been closed or transferred`, { cause });
  }
}

function cloneAll(handles: Handle[]): Handle[] {
  const clones: Handle[] = [];
  try {
    for (const handle of handles) clones.push((handle as Handle & Cloneable).clone());
    return clones;
  } catch (error) {
    for (const clone of clones) clone.close();
    throw error;
  }
}
