import type { AsyncResource } from 'node:async_hooks';

/** Where Node keeps the stores that a resource inherits: before version 24, and since. */
const STORES = ['kResourceStore', 'context_frame'];

function emptyScope(): AsyncResource | undefined {
  const hooks = globalThis.process?.getBuiltinModule?.('node:async_hooks');
  if (hooks === undefined) return undefined;
  const scope = new hooks.AsyncResource('ringway');
  // This module may itself be loaded inside a request, and no public call leaves every store.
  for (const key of Object.getOwnPropertySymbols(scope)) {
    if (STORES.includes(key.description ?? '')) Reflect.set(scope, key, undefined);
  }
  return scope;
}

const scope = /* @__PURE__ */ emptyScope();

/**
 * Calls `work` now, outside the caller's `AsyncLocalStorage` context. A loop that serves everyone
 * starts this way, or it would keep the context of whichever request happened to start it.
 */
export function detached<T>(work: () => T): T {
  return scope === undefined ? work() : scope.runInAsyncScope(work);
}
