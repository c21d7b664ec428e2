// The handles of a channel that a spawned worker has made came through no token, so nobody has one
// to revoke when it ends. Instead the channel's id says where it was made. The worker keeps note of
// it from its first token on, and so does the worker's parent once it sees one.

import { Header, Holding, Side, Size, Ticket } from '../layout.js';
import { seatsHeld } from './release.js';
import { lineages, nest, type TokenData } from './token.js';

/** What a thread that `spawn` started, or that has called it, shares with all copies of the package. */
export interface Family {
  /** Names the thread. A spawned worker's is its parent's, a dot and a name of its own. */
  readonly path: string;
  /** In a spawned worker, what it lets go of as it ends. */
  readonly holdings: Iterable<TokenData>[] | undefined;
  /** Each is told of the tokens that this thread attaches or links. */
  readonly watchers: ((token: TokenData) => void)[];
}

export const FAMILY = /* @__PURE__ */ Symbol.for('ringway.family');

export function ownFamily(): Family | undefined {
  return Reflect.get(globalThis, FAMILY);
}

export function isSpawned(): boolean {
  return ownFamily()?.holdings !== undefined;
}

/** An id for a channel that this thread has made. */
export function newChannelId(): string {
  return `${ownFamily()?.path ?? ''}/${crypto.getRandomValues(new Uint32Array(4)).join('-')}`;
}

let made: Holdings | undefined;

/** Takes note of the handles here that have `ticket`, if this spawned worker made their channel. */
export function keepIfMadeHere(token: TokenData, ticket: number): boolean {
  const family = ownFamily();
  if (family?.holdings === undefined || !token.id.startsWith(`${family.path}/`)) return false;
  if (made === undefined) {
    made = new Holdings();
    family.holdings.push(made);
  }
  made.add(token, ticket);
  return true;
}

/** To be called once this thread has attached `token`. */
export function noteAttached(token: TokenData): void {
  if (keepIfMadeHere(token, token.ticket)) {
    lineages.set(token, [Ticket.Maker]);
    nest(token);
  }
  noteSeen(token);
}

export function noteSeen(token: TokenData): void {
  for (const watcher of ownFamily()?.watchers ?? []) watcher(token);
}

const enum Keep {
  /**
   * A handle that was dropped without being closed still has to close with its thread, so it keeps
   * its channel's memory alive. Past this many channels, the older ones no longer do.
   */
  Strongly = 256,
}

interface Entry {
  readonly token: Omit<TokenData, 'buffer'>;
  readonly memory: { deref(): SharedArrayBuffer | undefined };
}

/** Tickets of channels, for as long as revoking them could matter to anyone. It yields them as tokens. */
export class Holdings {
  private readonly strong = new Map<string, Entry>();
  private readonly weak = new Map<string, Entry>();
  private pruneAt = 8;

  add({ buffer, ...rest }: TokenData, ticket: number): void {
    const { strong, weak } = this;
    if (strong.size + weak.size >= this.pruneAt) {
      for (const entries of [strong, weak]) {
        for (const [key, entry] of entries) if (!bufferIfNeeded(entry)) entries.delete(key);
      }
      this.pruneAt = 2 * (strong.size + weak.size) + 8;
    }
    const key = `${rest.id} ${ticket}`;
    weak.delete(key);
    strong.set(key, { token: { ...rest, ticket }, memory: { deref: () => buffer } });
    if (strong.size > Keep.Strongly) this.weakenOldest();
  }

  *[Symbol.iterator](): Iterator<TokenData> {
    for (const { token, memory } of [...this.weak.values(), ...this.strong.values()]) {
      const buffer = memory.deref();
      if (buffer === undefined) continue;
      for (const side of [Side.Sender, Side.Receiver]) yield { ...token, buffer, side };
    }
  }

  private weakenOldest(): void {
    const [[key, entry]] = this.strong;
    this.strong.delete(key);
    const buffer = bufferIfNeeded(entry);
    if (buffer) this.weak.set(key, { token: entry.token, memory: new WeakRef(buffer) });
  }
}

function bufferIfNeeded({ token, memory }: Entry): SharedArrayBuffer | undefined {
  const buffer = memory.deref();
  return buffer && matters(new Int32Array(buffer), token.ticket) ? buffer : undefined;
}

/** Whether the channel is open, with something held through `ticket` and something held otherwise. */
function matters(words: Int32Array, ticket: number): boolean {
  if (Atomics.load(words, Header.Sealed) !== 0) return false;
  const version = Atomics.load(words, Header.Version);
  let [isHeld, isShared] = [false, false];
  for (const side of [Side.Sender, Side.Receiver]) {
    isHeld ||= seatsHeld(words, side, ticket).length > 0;
    for (let index = 0; index < Atomics.load(words, Header.SeatsUsed + side); index++) {
      const state = Atomics.load(words, words[Header.Seats + side] + index * Size.Line);
      const holding = state & Holding.Mask;
      if (holding === Holding.Free || holding === Holding.Abandoned) continue;
      isShared ||= state >>> Holding.Bits !== ticket;
      // A token may yet be linked to a worker under the ticket's thread.
      isHeld ||= holding === Holding.Transferred;
    }
  }
  // A clone can slip by the scan, but it moves the version.
  return (isHeld && isShared) || Atomics.load(words, Header.Version) !== version;
}
