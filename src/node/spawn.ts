import { isAbsolute, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { Worker, type WorkerOptions, workerData } from 'node:worker_threads';
import { attach } from '../attach.js';
import type { Codec } from '../codec/types.js';
import { ClosedError, WorkerDiedError } from '../core/errors.js';
import { Handle } from '../core/handle.js';
import { checkOptions, show } from '../core/options.js';
import { isToken, revoke, type Token } from '../shared/ownership/token.js';
import { type SharedHandle, tokenFor } from '../shared/ownership/transfer.js';
import { ENVELOPE, hookUrl, programUrl } from './bootstrap.js';
import { link } from './link.js';
import { walk } from './walk.js';

interface Envelope {
  readonly hook: string;
  readonly url: string;
  /** What `process.argv` would have after the executable, had the file been started directly. */
  readonly argv: string[];
  readonly data: unknown;
  /** Every token in `data`. Those in `moved` stand for handles. */
  readonly tokens: Token[];
  readonly moved: Token[];
}

/**
 * Starts a worker on `file` and moves the shared handles in `data` to it, where `inherited` returns
 * them. They close when the worker ends: cleanly, or with a `WorkerDiedError`.
 */
export function spawn(
  file: string | URL,
  data?: unknown,
  options?: Omit<WorkerOptions, 'workerData' | 'eval'>,
): Worker {
  const url = urlOf(file);
  checkOptions(options);
  for (const name of ['workerData', 'eval'] as const) {
    if ((options as WorkerOptions | undefined)?.[name])
      throw new TypeError(`spawn does not take the option ${name}`);
  }
  // Every handle is checked before any is moved, so that a refusal leaves them all usable.
  walk(data, checkMovable);
  const tokens: Token[] = [];
  const moved: Token[] = [];
  try {
    const sent = walk(data, (value) => {
      const item = value instanceof Handle ? tokenFor(value as SharedHandle, true) : value;
      if (item !== value) moved.push(item as Token);
      if (isToken(item)) tokens.push(item as unknown as Token);
      return item;
    });
    const path = url.protocol === 'file:' ? fileURLToPath(url) : url.href;
    const argv = [path, ...(options?.argv ?? []).map(String)];
    const envelope: Envelope = { hook: hookUrl(), url: url.href, argv, data: sent, tokens, moved };
    const worker = new Worker(programUrl(), { ...options, workerData: { [ENVELOPE]: envelope } });
    link(worker, ...tokens);
    return worker;
  } catch (cause) {
    for (const token of moved)
      revoke(token, new WorkerDiedError('The worker could not be started', { cause }));
    throw cause;
  }
}

function urlOf(file: string | URL): URL {
  if (file instanceof URL) return file;
  if (typeof file !== 'string')
    throw new TypeError(`spawn needs a path or a URL, not ${show(file)}`);
  if (!isAbsolute(file) && /^(file|data):/.test(file)) return new URL(file);
  return pathToFileURL(resolve(file));
}

function checkMovable(value: object, path: string): void {
  if (!(value instanceof Handle)) return;
  const name = path === '' ? 'data' : `data.${path}`;
  if (!('transfer' in value)) {
    throw new TypeError(
      `${name} is a local handle, which cannot cross threads. Use a shared channel`,
    );
  }
  try {
    value.assertOpen();
  } catch (cause) {
    throw new ClosedError(`${name} has been closed or transferred`, { cause });
  }
}

let received: { data: unknown } | undefined;
/** Kept apart from `received`, so that a call that failed for want of a codec can be repeated. */
const attached = /* @__PURE__ */ new Map<object, unknown>();

/**
 * In a worker that `spawn` started, returns its `data` with the handles attached. `codecs` gives
 * codecs of your own again, by the handle's path in the data, such as `jobs` or `pool.0.results`.
 */
export function inherited<T>(options?: { codecs?: Record<string, Codec<unknown>> | undefined }): T {
  checkOptions(options);
  const envelope: Envelope | undefined = workerData?.[ENVELOPE];
  if (envelope === undefined)
    throw new TypeError('inherited() works only in a worker that spawn() started');
  const codecs = new Map(Object.entries(options?.codecs ?? {}));
  received ??= {
    data: walk(envelope.data, (value, path) => {
      if (!envelope.moved.includes(value as Token)) return value;
      if (!attached.has(value))
        attached.set(value, attachAt(path, value as Token, codecs.get(path)));
      return attached.get(value);
    }),
  };
  return received.data as T;
}

function attachAt(path: string, token: Token, codec: Codec<unknown> | undefined): unknown {
  try {
    return attach(token, { codec });
  } catch (error) {
    if (error instanceof TypeError)
      throw new TypeError(`The handle ${show(path)}: ${error.message}`);
    throw error;
  }
}
