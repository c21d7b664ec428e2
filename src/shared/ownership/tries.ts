import { needStack } from '../../core/stack.js';
import { now } from '../../core/turn.js';
import type { Side } from '../layout.js';
import { Beat, clear, find, finish } from './pulse.js';

// The tries at a revoked worker's pulse: see `pulse.ts`. The revoker makes the first, and may then be
// busy or gone. So every thread that sees a leaving seat plans the next, and makes it from a timer, or
// else from a call that blocks or finds no message or no room.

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

/** Plans the next try at `ticket`, if a revoker has made the first. */
export function planTry(words: Int32Array, side: Side, ticket: number): void {
  for (const each of planned) {
    if (each.words === words && each.side === side && each.ticket === ticket) return;
  }
  const at = find(words, side, ticket);
  const number = at === 0 ? 0 : Atomics.load(words, at + 1);
  if (number === 0 || number === Beat.Count) return;
  const ms = Beat.FirstMs << (number - 1);
  const next = { words, side, ticket, number, due: now() + ms };
  const timer = startTimeout(() => make(next), ms);
  // A call that waits for this keeps the process alive by itself.
  if (typeof timer === 'object') timer.unref();
  else Reflect.get(globalThis, 'Deno')?.unrefTimer(timer);
  planned.add(next);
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
