import type { WaitPolicy } from '../spec.js';
import { SharedLine } from './line.js';

/** This thread's waiting senders and receivers on one channel, by `Side`. */
export type Lines = readonly [SharedLine, SharedLine];

// Handles that reach a thread through different tokens have different views of the same memory.
// They find each other here by the channel's id, so that they wait in the same lines.
const joined = /* @__PURE__ */ new Map<string, { lines: Lines; views: number }>();

/** Catches the views whose handles were dropped without being closed. */
const collected = /* @__PURE__ */ new FinalizationRegistry(forget);

export function newLines(policy: WaitPolicy): Lines {
  return [new SharedLine(policy), new SharedLine(policy)];
}

/** Returns this thread's lines for channel `id`, which come from `first` if `view` is its first view. */
export function joinThread(id: string, view: object, first: () => Lines): Lines {
  const entry = joined.get(id) ?? { lines: first(), views: 0 };
  entry.views++;
  joined.set(id, entry);
  collected.register(view, id, view);
  return entry.lines;
}

export function leaveThread(id: string, view: object): void {
  if (collected.unregister(view)) forget(id);
}

function forget(id: string): void {
  const entry = joined.get(id);
  if (entry !== undefined && --entry.views === 0) joined.delete(id);
}
