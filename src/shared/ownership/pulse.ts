import { Header, Holding, SeatWord, type Side, Size } from '../layout.js';
import { abandon, announce, seatsHeld } from './release.js';

// On Deno and in browsers a worker runs on after `terminate()`, for seconds or for as long as it stays
// busy, and nothing says when it has stopped. Until then it may be writing what it has claimed.
//
// So there, a worker that attaches a token leaves a pulse: a word with its ticket, on which it starts a
// few `waitAsync`s. `revoke` marks its seats as leaving, which closes them and frees nothing, and then
// notifies one waiter. If the worker lives to see that, it is between calls, and abandons the seats
// itself. If there is no waiter to notify, the engine has disposed of the thread, and the revoker does.
// Each try uses a waiter up, so the next word counts them. After the last, it is left to the worker.

export const enum Beat {
  /** Enough for a day. */
  Count = 24,
  /** The second try comes this long after the first, and each later one after twice as long. */
  FirstMs = 10,
}

function outlivesItsEnd(): boolean {
  if (Atomics.waitAsync === undefined || 'Bun' in globalThis) return false;
  if ('WorkerGlobalScope' in globalThis) return true;
  // Deno's `worker_threads` have no such global.
  const runtime = 'Deno' in globalThis ? globalThis.process : undefined;
  return runtime?.getBuiltinModule?.('node:worker_threads').isMainThread === false;
}

/** The offsets of the pulse words on `side`: twice as many as there can be tickets with a seat. */
function places(words: Int32Array, side: Side): number[] {
  const found: number[] = [];
  for (let index = 0; index < Atomics.load(words, Header.SeatsUsed + side); index++) {
    for (let pair = 0; pair < SeatWord.PulseCount; pair++) {
      found.push(words[Header.Seats + side] + index * Size.Line + SeatWord.Pulses + 2 * pair);
    }
  }
  return found;
}

/** The offset of the first pulse word on `side` that holds `ticket`, or 0. */
export function find(words: Int32Array, side: Side, ticket: number): number {
  return places(words, side).find((at) => Atomics.load(words, at) === ticket) ?? 0;
}

export function clear(words: Int32Array, at: number, ticket: number): void {
  // Only one thread may go on: a late `notify` would take the waiters of the word's next owner.
  if (Atomics.compareExchange(words, at, ticket, -ticket) !== ticket) return;
  Atomics.notify(words, at);
  Atomics.store(words, at + 1, 0);
  Atomics.store(words, at, 0);
}

/** Clears the pulses of tickets with no seat, as a worker that exits leaves. Returns a free word, or 0. */
function reclaim(words: Int32Array, side: Side): number {
  for (const at of places(words, side)) {
    const ticket = Atomics.load(words, at);
    let version: number;
    let isHeld: boolean;
    // A clone can slip by a scan, but it moves the version.
    do {
      version = Atomics.load(words, Header.Version);
      isHeld = ticket <= 0 || seatsHeld(words, side, ticket).length > 0;
    } while (!isHeld && Atomics.load(words, Header.Version) !== version);
    if (!isHeld) clear(words, at, ticket);
  }
  return find(words, side, 0);
}

export function hasPulse(words: Int32Array, side: Side, ticket: number): boolean {
  return find(words, side, ticket) !== 0;
}

/** Abandons the seats of `ticket` that are leaving. Returns whether there were any. */
export function finish(words: Int32Array, side: Side, ticket: number): boolean {
  const leaving = (ticket << Holding.Bits) | Holding.Leaving;
  const seats = seatsHeld(words, side, ticket).filter((_, i, all) => all[i | 1] === leaving);
  abandon(words, seats);
  if (seats.length > 0) announce(words);
  return seats.length > 0;
}

/** A pulse keeps its channel in memory, so it ends with a view whose handles were dropped unclosed. */
const collected = /* @__PURE__ */ new FinalizationRegistry<Pulse>((pulse) => pulse.stop());

/** A thread's sign that it may be using what it holds through one ticket. */
export class Pulse {
  private constructor(
    private readonly words: Int32Array,
    private readonly ticket: number,
    private readonly at: number,
  ) {}

  /** Starts one for `view`, if this thread needs it. This must come before it takes a seat. */
  static start(view: { words: Int32Array }, side: Side, ticket: number): Pulse | undefined {
    const { words } = view;
    if (!outlivesItsEnd() || hasPulse(words, side, ticket)) return undefined;
    let at: number;
    do at = find(words, side, 0) || reclaim(words, side);
    while (at !== 0 && Atomics.compareExchange(words, at, 0, ticket) !== 0);
    if (at === 0) return undefined;
    const pulse = new Pulse(words, ticket, at);
    const onTry = (): unknown => finish(words, side, ticket) && pulse.stop();
    for (let i = 0; i < Beat.Count; i++) {
      const { async, value } = Atomics.waitAsync(words, at, ticket);
      if (async) value.then(onTry);
    }
    collected.register(view, pulse, pulse);
    return pulse;
  }

  stop(): void {
    collected.unregister(this);
    clear(this.words, this.at, this.ticket);
  }
}
