// The parent's part in closing the channels that its workers have made. See `family.ts`.

import { WorkerDiedError } from '../core/errors.js';
import { Ticket } from '../shared/layout.js';
import { FAMILY, type Family, Holdings, ownFamily } from '../shared/ownership/family.js';
import type { TokenData } from '../shared/ownership/token.js';
import { closeAfter } from './close.js';

const enum Remember {
  /** A token can be attached long after its maker's end. This many endings are kept for that. */
  Endings = 256,
}

// Both are by the worker's path.
const running = /* @__PURE__ */ new Map<string, Holdings>();
const ended = /* @__PURE__ */ new Map<string, WorkerDiedError | undefined>();
/** How the paths of the workers from this copy of the package start. A number follows. */
let prefix = '';
let count = 0;

export function newChildPath(): string {
  if (prefix === '') {
    const family: Family = ownFamily() ?? { path: '', holdings: undefined, watchers: [] };
    Reflect.set(globalThis, FAMILY, family);
    family.watchers.push(notice);
    prefix = `${family.path}.${crypto.getRandomValues(new Uint32Array(2)).join('-')}-`;
  }
  return prefix + count++;
}

/** Watches for the channels of the worker at `path`. The function that it returns closes them. */
export function watchMade(path: string): (reason: WorkerDiedError | undefined) => void {
  const holdings = new Holdings();
  running.set(path, holdings);
  return (reason) => {
    running.delete(path);
    ended.set(path, reason);
    if (ended.size > Remember.Endings) ended.delete(ended.keys().next().value as string);
    closeMade(path, holdings, reason);
  };
}

/** A channel from further down counts as the worker's own, since its maker ends with the worker. */
function notice(token: TokenData): void {
  if (!token.id.startsWith(prefix)) return;
  const path = prefix + Number.parseInt(token.id.slice(prefix.length), 10);
  const holdings = running.get(path) ?? new Holdings();
  holdings.add(token, Ticket.Maker);
  if (running.has(path)) return;
  const reason = ended.has(path)
    ? ended.get(path)
    : new WorkerDiedError('The worker had already ended');
  closeMade(path, holdings, reason);
}

function closeMade(path: string, holdings: Holdings, reason: WorkerDiedError | undefined): void {
  for (const token of holdings) closeAfter(token, reason, token.id.startsWith(`${path}.`));
}
