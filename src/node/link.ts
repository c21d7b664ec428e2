import type { Worker } from 'node:worker_threads';
import { WorkerDiedError } from '../core/errors.js';
import { noteSeen } from '../shared/ownership/family.js';
import {
  dataOf,
  isLive,
  isUnattached,
  nest,
  type Token,
  type TokenData,
} from '../shared/ownership/token.js';
import { closeAfter } from './close.js';
import { deathOf } from './death.js';
import { type Envelope, ownEnvelope, Status } from './envelope.js';
import { watchMade } from './made.js';
import { warnUnlessHeard } from './warning.js';

/** What to do when each linked worker ends. One set of listeners serves all its tokens. */
interface Link {
  readonly tokens: Set<TokenData>;
  pruneAt: number;
  /** What is known only of a worker from `spawn`. */
  spawned?: { status: Int32Array; closeMade(reason: WorkerDiedError | undefined): void };
  /** Set once the worker has ended, to the reason for closing what it held. */
  end?: { reason: WorkerDiedError | undefined };
}

const links = /* @__PURE__ */ new WeakMap<Worker, Link>();

/**
 * Closes whatever `worker` holds through `tokens` when it ends: cleanly if it exits with code 0, and
 * otherwise with a `WorkerDiedError`. This needs the calling thread's event loop to run.
 */
export function link(worker: Worker, ...tokens: Token[]): void {
  if (!isWorker(worker)) throw new TypeError('link needs a Worker from node:worker_threads');
  const checked = tokens.map((token) => dataOf(token, 'link'));
  add(links.get(worker) ?? watch(worker), checked);
}

export function linkSpawned(worker: Worker, { path, status, tokens }: Envelope): void {
  const entry = links.get(worker) ?? watch(worker);
  entry.spawned = { status, closeMade: watchMade(path) };
  add(entry, tokens);
}

export function isWorker(value: unknown): value is Worker {
  const worker = value as Worker | undefined;
  return typeof worker?.once === 'function' && typeof worker.threadId === 'number';
}

function add(entry: Link, tokens: TokenData[]): void {
  for (const token of tokens) {
    nest(token);
    disown(token);
    noteSeen(token);
    if (entry.end === undefined) entry.tokens.add(token);
    else closeAfter(token, entry.end.reason);
  }
  if (entry.tokens.size >= entry.pruneAt) prune(entry);
}

/** Keeps this worker's exit hook off a token that it has passed on to a worker of its own. */
function disown({ id, ticket }: TokenData): void {
  const tokens = ownEnvelope()?.tokens ?? [];
  const index = tokens.findIndex((token) => token.id === id && token.ticket === ticket);
  if (index >= 0) tokens.splice(index, 1);
}

/** Forgets the tokens that hold nothing any more, or a pooled worker would keep every channel. */
function prune(entry: Link): void {
  for (const token of entry.tokens) {
    if (!isLive(token)) entry.tokens.delete(token);
  }
  entry.pruneAt = 2 * entry.tokens.size + 1;
}

function watch(worker: Worker): Link {
  const entry: Link = { tokens: new Set(), pruneAt: 2 };
  links.set(worker, entry);
  // On Deno a worker keeps its id, but loses its name.
  if (worker.threadId === -1 || (process.versions.deno && Object(worker).threadName === null)) {
    entry.end = { reason: new WorkerDiedError('The worker had already ended') };
    return entry;
  }
  let failure: { cause: unknown } | undefined;
  let isTerminated = false;
  const death = (exitCode: number) =>
    deathOf({ exitCode, failure, isTerminated, isLoaded: isLoaded(entry, failure?.cause) });
  worker.on('error', (cause) => {
    failure ??= { cause };
    // Listening keeps the error from ending this process. It must not vanish for that.
    if (worker.listenerCount('error') === 1)
      warnUnlessHeard([...entry.tokens], `${death(1)?.message}`, cause);
  });
  // A worker that is terminated before it has started exits with code 0, and nothing else tells.
  const { terminate } = worker;
  worker.terminate = (...args) => {
    isTerminated = true;
    return terminate.apply(worker, args);
  };
  worker.prependOnceListener('exit', (exitCode) => {
    const told = death(exitCode);
    const reason = told && new WorkerDiedError(told.message, { ...failure, ...told, exitCode });
    entry.end = { reason };
    for (const token of entry.tokens) closeAfter(token, reason);
    entry.tokens.clear();
    entry.spawned?.closeMade(reason);
  });
  return entry;
}

/** How the runtimes say that a file is missing, or cannot be parsed or linked. */
const LOAD_FAILURE =
  /Cannot find (module|package)|UNKNOWN_FILE_EXTENSION|SyntaxError|errors building/;

/** Only a worker from `spawn` says whether it has loaded. Of another, its error and tokens must tell. */
function isLoaded({ spawned, tokens }: Link, cause: unknown): boolean {
  if (spawned !== undefined) return Atomics.load(spawned.status, Status.Loaded) === 1;
  const { code, name, message } = Object(cause);
  const isOfLoading = [code, name, message].some(
    (text) => typeof text === 'string' && LOAD_FAILURE.test(text),
  );
  return !isOfLoading || ![...tokens].every(isUnattached);
}
