import { workerData } from 'node:worker_threads';
import { describeError } from '../core/describe-error.js';
import { Holding } from '../shared/layout.js';
import { reasonBytes } from '../shared/ownership/reason.js';
import { abandon, announce, recordReason, seatsHeld } from '../shared/ownership/release.js';
import type { TokenData } from '../shared/ownership/token.js';

/** The key of `workerData` under which `spawn` tells the worker what to run and what it holds. */
export const ENVELOPE = 'ringway.spawn';

/**
 * The program that `spawn` starts: the exit hook, then the user's file. It is short because Node
 * quotes it in the error for a file that is missing.
 */
export function programUrl(): URL {
  const envelope = `w[${JSON.stringify(ENVELOPE)}]`;
  return new URL(
    `data:text/javascript,import{workerData as w}from"node:worker_threads";await import(${envelope}.hook);await import(${envelope}.url)`,
  );
}

/** The message of a `WorkerDiedError`. The exit hook has its source, so it stands alone. */
export function deathNotice(code: number, failure: { cause: unknown } | undefined): string {
  if (failure === undefined) return `The worker was terminated or exited with code ${code}`;
  const { cause } = failure;
  const text = typeof cause === 'object' && cause !== null ? (cause as Error).message : cause;
  const hint = '. A path is from the working directory: try new URL(path, import.meta.url)';
  const told = String(text).replace(/ imported from data:.*ringway\.spawn.*/, hint);
  return `The worker failed: ${told.slice(0, 500)}`;
}

/** Keeps this worker's exit hook off a token that it has passed on to a worker of its own. */
export function disown({ id, ticket }: TokenData): void {
  const tokens: TokenData[] = workerData?.[ENVELOPE]?.tokens ?? [];
  const index = tokens.findIndex((token) => token.id === id && token.ticket === ticket);
  if (index >= 0) tokens.splice(index, 1);
}

export function hookUrl(): string {
  return `data:text/javascript,${encodeURIComponent(exitHook())}`;
}

/**
 * Lets go of a worker's handles from inside as it ends. A parent that is blocked cannot, as it sees
 * no events. It is text, with no import of this package, so that it works when that is bundled.
 */
function exitHook(): string {
  return `
import { workerData } from 'node:worker_threads';

const { argv, tokens } = workerData[${JSON.stringify(ENVELOPE)}];
let failure;

function reason(code) {
  const error = new Error((${deathNotice})(code, failure), failure);
  Object.setPrototypeOf(error, Object.create(Error.prototype, { [Symbol.for('ringway.error')]: { value: 'WorkerDiedError' } }));
  Object.assign(error, { unsent: [], name: 'WorkerDiedError', code: 'ERR_CHANNEL_WORKER_DIED', kind: failure ? 'throw' : 'exit', exitCode: code });
  return (${reasonBytes})(error, ${describeError});
}

function release(given) {
  const code = failure ? 1 : Number(process.exitCode ?? given ?? 0);
  for (const { buffer, side, ticket } of tokens) {
    const words = new Int32Array(buffer);
    // Not the seats of this worker's own workers: they are still running, and may be mid-write.
    const held = (${seatsHeld})(words, side, ticket)
      .filter((_, i, all) => all[i | 1] >>> ${Holding.Bits} === ticket);
    if (held.length > 0 && code !== 0) (${recordReason})(words, side, ticket, reason(code));
    (${abandon})(words, held);
    (${announce})(words);
  }
}

process.on('uncaughtExceptionMonitor', (cause) => {
  if (process.listenerCount('uncaughtException') === 0) failure ??= { cause };
});

// Around the event, so that the user's own listeners can still send, even if one of them throws.
const emit = process.emit;
let isAround = false;
process.emit = function (name, ...rest) {
  if (name !== 'exit') return emit.call(this, name, ...rest);
  isAround = true;
  try {
    return emit.call(this, name, ...rest);
  } catch (cause) {
    failure ??= { cause };
    throw cause;
  } finally {
    release(rest[0]);
  }
};

// Bun calls its listeners directly. There this one does the work, and keeps itself last.
const onExit = (code) => isAround || release(code);
process.on('exit', onExit).on('newListener', (name, listener) => {
  if (name === 'exit' && listener !== onExit) queueMicrotask(() => process.off('exit', onExit).on('exit', onExit));
});

process.argv.splice(1, Infinity, ...argv);
`;
}
