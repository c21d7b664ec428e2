import { defer } from './stack.js';

// The clock, and ways to hear from the event loop. They are taken at load, before a test can replace them.

export const now: () => number = /* @__PURE__ */ performance.now.bind(performance);

const runtime = (globalThis as Partial<typeof globalThis>).process;
const immediate = /* @__PURE__ */ realImmediate();
const nextTick = runtime?.nextTick;

/** Node's `setImmediate`, unless fake timers came first. */
function realImmediate(): typeof setImmediate | undefined {
  const found = runtime?.getBuiltinModule?.('node:timers').setImmediate;
  return found?.name === 'setImmediate' && !('clock' in found) ? found : undefined;
}

/** Calls `then` once timers and I/O have had their turn, under fake timers too. */
export function afterTurn(then: () => void): void {
  if (immediate !== undefined) {
    immediate(then);
  } else if (typeof MessageChannel === 'undefined') {
    setTimeout(then);
  } else {
    // Ten times the cost. A port that was kept could deliver a thousand messages in one turn.
    const { port1, port2 } = new MessageChannel();
    const onMessage = (): void => {
      port1.close();
      then();
    };
    // For `onmessage` Node makes an event, and loads its whole HTTP client to get the class.
    if (port1.on === undefined) Object.assign(port1, { onmessage: onMessage });
    else port1.on('message', onMessage);
    port2.postMessage(0);
  }
}

/** Calls `then` once no microtask is left, if the runtime can tell. */
export function afterMicrotasks(then: () => void): void {
  if (nextTick !== undefined) defer(() => nextTick(then));
}
