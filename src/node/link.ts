import type { Worker } from 'node:worker_threads';
import { WorkerDiedError } from '../core/errors.js';
import {
  dataOf,
  isHeldBelow,
  isLive,
  nest,
  revoke,
  type Token,
} from '../shared/ownership/token.js';
import { deathNotice, disown } from './bootstrap.js';

/** What to do when each linked worker ends. One set of listeners serves all its tokens. */
interface Link {
  readonly tokens: Set<Token>;
  pruneAt: number;
  /** Set once the worker has ended, to the reason for closing what it held. */
  end?: { reason: WorkerDiedError | undefined };
}

const links = /* @__PURE__ */ new WeakMap<Worker, Link>();

/**
 * Closes whatever `worker` holds through `tokens` when it ends: cleanly if it exits with code 0, and
 * otherwise with a `WorkerDiedError`. This needs the calling thread's event loop to run.
 */
export function link(worker: Worker, ...tokens: Token[]): void {
  if (typeof worker?.once !== 'function' || typeof worker.threadId !== 'number') {
    throw new TypeError('link needs a Worker from node:worker_threads');
  }
  for (const token of tokens) dataOf(token, 'link');
  const entry = links.get(worker) ?? watch(worker);
  for (const token of tokens) {
    nest(dataOf(token, 'link'));
    disown(dataOf(token, 'link'));
    if (entry.end === undefined) entry.tokens.add(token);
    else revoke(token, entry.end.reason);
  }
  if (entry.tokens.size >= entry.pruneAt) prune(entry);
}

/** Forgets the tokens that hold nothing any more, or a pooled worker would keep every channel. */
function prune(entry: Link): void {
  for (const token of entry.tokens) {
    if (!isLive(dataOf(token, 'link'))) entry.tokens.delete(token);
  }
  entry.pruneAt = 2 * entry.tokens.size + 1;
}

function watch(worker: Worker): Link {
  const entry: Link = { tokens: new Set(), pruneAt: 2 };
  links.set(worker, entry);
  if (worker.threadId === -1) {
    entry.end = { reason: new WorkerDiedError('The worker had already ended') };
    return entry;
  }
  let failure: { cause: unknown } | undefined;
  worker.on('error', (cause) => {
    failure ??= { cause };
    // Listening keeps the error from ending this process. It must not vanish for that.
    if (worker.listenerCount('error') === 1) {
      const detail = cause instanceof Error ? cause.stack : undefined;
      process.emitWarning(deathNotice(1, failure), { type: 'WorkerDiedError', detail });
    }
  });
  let isTerminated = false;
  // A worker that is terminated before it has started exits with code 0, and nothing else tells.
  const { terminate } = worker;
  worker.terminate = (...args) => {
    isTerminated = true;
    return terminate.apply(worker, args);
  };
  worker.prependOnceListener('exit', (code) => {
    const isClean = !isTerminated && code === 0 && failure === undefined;
    const reason = isClean ? undefined : new WorkerDiedError(deathNotice(code, failure), failure);
    entry.end = { reason };
    for (const token of entry.tokens) {
      const isCutShort = reason === undefined && isHeldBelow(dataOf(token, 'link'));
      revoke(token, isCutShort ? new WorkerDiedError('The worker that started it exited') : reason);
    }
    entry.tokens.clear();
  });
  return entry;
}
