import { Holding } from '../shared/layout.js';
import type { Family } from '../shared/ownership/family.js';
import type { Tools } from './bootstrap.js';
import { type Envelope, Status } from './envelope.js';

/**
 * Lets go of a worker's handles from inside as it ends. A parent that is blocked cannot, as it sees
 * no events. It stands alone: see `bootstrap.ts`.
 */
export function releaseOnExit(envelope: Envelope, tools: Tools): void {
  const family: Family = { path: envelope.path, holdings: [envelope.tokens], watchers: [] };
  Reflect.set(globalThis, Symbol.for('ringway.family'), family);
  let failure: { cause: unknown } | undefined;

  const reasonFor = (exitCode: number): Uint8Array | undefined => {
    const isLoaded = Atomics.load(envelope.status, Status.Loaded) === 1;
    const death = tools.deathOf({ exitCode, failure, isLoaded, isTerminated: false });
    if (death === undefined) return undefined;
    // The class is not here, but `describeError` goes by the brand.
    const name = 'WorkerDiedError';
    const prototype = Object.create(Error.prototype, {
      [Symbol.for('ringway.error')]: { value: name },
    });
    const error = Object.setPrototypeOf(new Error(death.message, failure), prototype);
    const stack = `${name}: ${death.message}`;
    const code = 'ERR_CHANNEL_WORKER_DIED';
    Object.assign(error, { stack, unsent: [], name, code, kind: death.kind, exitCode });
    return tools.reasonBytes(error, tools.describeError);
  };

  const release = (given: unknown): void => {
    const reason = reasonFor(failure ? 1 : Number(process.exitCode ?? given ?? 0));
    for (const tokens of family.holdings ?? []) {
      for (const { buffer, side, ticket } of tokens) {
        const words = new Int32Array(buffer);
        // Not the seats of this worker's own workers: they are still running, and may be mid-write.
        const held = tools
          .seatsHeld(words, side, ticket)
          .filter((_, i, all) => all[i | 1] >>> Holding.Bits === ticket);
        if (held.length > 0 && reason) tools.recordReason(words, side, ticket, reason);
        tools.abandon(words, held);
        tools.announce(words);
      }
    }
  };

  process.on('uncaughtExceptionMonitor', (cause) => {
    const isCaught =
      process.listenerCount('uncaughtException') > 0 ||
      process.hasUncaughtExceptionCaptureCallback?.();
    if (!isCaught) failure ??= { cause };
  });

  // Around the event, so that the user's own listeners can still send, even if one of them throws.
  const { emit } = process;
  let isAround = false;
  process.emit = function (this: unknown, ...args: unknown[]) {
    if (args[0] !== 'exit') return Reflect.apply(emit, this, args);
    isAround = true;
    try {
      return Reflect.apply(emit, this, args);
    } catch (cause) {
      failure ??= { cause };
      throw cause;
    } finally {
      release(args[1]);
    }
  } as typeof emit;

  // Bun calls its listeners directly. There this one does the work, and keeps itself last.
  const onExit = (code: number) => isAround || release(code);
  process.on('exit', onExit).on('newListener' as string, (name, listener) => {
    if (name === 'exit' && listener !== onExit)
      queueMicrotask(() => process.off('exit', onExit).on('exit', onExit));
  });
}
