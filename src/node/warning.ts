import { reasonHeard } from '../shared/ownership/reason.js';
import type { TokenData } from '../shared/ownership/token.js';

const enum Wait {
  /** The milliseconds that the calls on a dead worker's channels have to report its death. */
  ForCalls = 100,
}

/** For each death that waits, what gives its warning, or nothing if it has been heard. */
const waiting = /* @__PURE__ */ new Set<() => Error | undefined>();

/**
 * Prints a worker's error that has no listener, unless a call fails with it as the reason of a channel
 * that the worker held through `tokens`.
 */
export function warnUnlessHeard(tokens: TokenData[], message: string, cause: unknown): void {
  const warning = () => {
    const reasons = tokens.map(({ buffer, side }) => reasonHeard(new Int32Array(buffer), side));
    if (reasons.some((reason) => Object(reason).message === message)) return undefined;
    const { stack } = Object(cause);
    const detail = typeof stack === 'string' ? stack : undefined;
    return Object.assign(new Error(message), { name: 'WorkerDiedError', detail });
  };
  if (waiting.size === 0) process.on('exit', warnAtExit);
  waiting.add(warning);
  const warn = (): void => {
    waiting.delete(warning);
    if (waiting.size === 0) process.off('exit', warnAtExit);
    const unheard = warning();
    if (unheard) process.emitWarning(message, { type: unheard.name, detail: unheard.detail });
  };
  if (tokens.length === 0) warn();
  else setTimeout(warn, Wait.ForCalls);
}

function warnAtExit(): void {
  for (const warning of waiting) {
    const unheard = warning();
    // `emitWarning` would wait for a tick that never comes.
    if (unheard) process.emit('warning', unheard);
  }
}
