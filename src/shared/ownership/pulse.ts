import { needStack } from '../../core/stack.js';
import { now } from '../../core/turn.js';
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
//
// The revoker may be busy or gone by then. So every thread that sees such a seat plans the next try,
// and makes it from a timer, from a blocking call or from a call on that channel, whichever is first.

const enum Beat {
  /** Enough for a day. */
  Count = 24,
  /** The second try comes this long after the first, and each later one after twice as long. */
  FirstMs = 10,
}

interface Try {
  readonly words: Int32Array;
  readonly side: Side;
  readonly ticket: number;
  /** How many came before it. */
  readonly number: number;
  readonly due: number;
}

const planned = /* @__PURE__ */ new Set<Try>();
const startTimeout = setTimeout;

function outlivesItsEnd(): boolean {
  if (Atomics.waitAsync === undefined || 'Bun' in globalThis) return false;
  if ('WorkerGlobalScope' in globalThis) return true;
  // Deno's `worker_threads` have no such global.
  const runtime = 'Deno' in globalThis ? globalThis.process : undefined;
  return runtime?.getBuiltinModule?.('node:worker_threads').isMainThread === false;
}

/** The offset of the first pulse word on `side` that holds `ticket`, or 0. */
function find(words: Int32Array, side: Side, ticket: number): number {
  for (let index = 0; index < Atomics.load(words, Header.SeatsUsed + side); index++) {
    for (let pair = 0; pair < SeatWord.PulseCount; pair++) {
      const at = words[Header.Seats + side] + index * Size.Line + SeatWord.Pulses + 2 * pair;
      if (Atomics.load(words, at) === ticket) return at;
    }
  }
  return 0;
}

function clear(words: Int32Array, at: number, ticket: number): void {
  if (Atomics.load(words, at) !== ticket) return;
  Atomics.notify(words, at);
  Atomics.store(words, at + 1, 0);
  Atomics.compareExchange(words, at, ticket, 0);
}

export function hasPulse(words: Int32Array, side: Side, ticket: number): boolean {
  return find(words, side, ticket) !== 0;
}

/** Abandons the seats of `ticket` that are leaving. Returns whether there were any. */
function finish(words: Int32Array, side: Side, ticket: number): boolean {
  const leaving = (ticket << Holding.Bits) | Holding.Leaving;
  const seats = seatsHeld(words, side, ticket).filter((_, i, all) => all[i | 1] === leaving);
  abandon(words, seats);
  if (seats.length > 0) announce(words);
  return seats.length > 0;
}

/** Has the leaving seats of `ticket` abandoned, as soon as their holder is in no call. */
export function awaitStop(words: Int32Array, side: Side, ticket: number, number = 0): void {
  const at = find(words, side, ticket);
  // Only the first thread to get to each try makes it.
  const isMine = at !== 0 && Atomics.compareExchange(words, at + 1, number, number + 1) === number;
  if (at === 0 || (isMine && Atomics.notify(words, at, 1) === 0)) {
    finish(words, side, ticket);
    if (at !== 0) clear(words, at, ticket);
  } else {
    planTry(words, side, ticket);
  }
}

/** Plans the next try at `ticket`, if a revoker has made the first. Returns whether one is planned. */
export function planTry(words: Int32Array, side: Side, ticket: number): boolean {
  for (const each of planned) {
    if (each.words === words && each.side === side && each.ticket === ticket) return true;
  }
  const at = find(words, side, ticket);
  const number = at === 0 ? 0 : Atomics.load(words, at + 1);
  if (number === 0 || number === Beat.Count) return false;
  const ms = Beat.FirstMs << (number - 1);
  const next = { words, side, ticket, number, due: now() + ms };
  const timer = startTimeout(() => make(next), ms);
  // A call that waits for this keeps the process alive by itself.
  if (typeof timer === 'object') timer.unref();
  else Reflect.get(globalThis, 'Deno')?.unrefTimer(timer);
  planned.add(next);
  return true;
}

function make(each: Try): void {
  needStack();
  if (planned.delete(each)) awaitStop(each.words, each.side, each.ticket, each.number);
}

/** Makes the tries that are due. Returns the milliseconds until the next, or `Infinity`. */
export function makeDueTries(): number {
  if (planned.size === 0) return Infinity;
  const time = now();
  let next = Infinity;
  // The loop also gets to those that it plans.
  for (const each of planned) {
    if (each.due <= time) make(each);
    else next = Math.min(next, each.due);
  }
  return next - time;
}

/** A thread's sign that it may be using what it holds through one ticket. */
export class Pulse {
  private constructor(
    private readonly words: Int32Array,
    private readonly ticket: number,
    private readonly at: number,
  ) {}

  /** Starts one, if this thread needs it. This must come before it takes a seat. */
  static start(words: Int32Array, side: Side, ticket: number): Pulse | undefined {
    if (!outlivesItsEnd() || hasPulse(words, side, ticket)) return undefined;
    let at: number;
    do at = find(words, side, 0);
    while (at !== 0 && Atomics.compareExchange(words, at, 0, ticket) !== 0);
    if (at === 0) return undefined;
    const pulse = new Pulse(words, ticket, at);
    const onTry = (): unknown => finish(words, side, ticket) && pulse.stop();
    for (let i = 0; i < Beat.Count; i++) {
      const { async, value } = Atomics.waitAsync(words, at, ticket);
      if (async) value.then(onTry);
    }
    return pulse;
  }

  stop(): void {
    clear(this.words, this.at, this.ticket);
  }
}
