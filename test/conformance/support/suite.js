import { random } from '../../support/random.js';

/** Every case, as `{ group, name, kind, body }`. */
export const cases = [];

/**
 * What the runtime supplies:
 * - `startWorker(onMessage, onError)` starts a thread that calls `serveJobs`, and returns
 *   `{ post(message), stop() }`;
 * - `seed` feeds the random cases;
 * - `lacks` gives a reason for each thing that is missing here: `blocking`, `sharing`, `gc`.
 */
export const host = {};

/** Ends a case that cannot run here. */
export class Skip extends Error {}

export function need(feature) {
  if (host.lacks[feature] !== undefined) throw new Skip(host.lacks[feature]);
}

/** Returns `test(title, kinds, body)`, which adds a case for each kind, or one if none is given. */
export function behaviour(group) {
  return function test(title, kinds, body) {
    if (body === undefined) return void cases.push({ group, name: title, body: kinds });
    if (kinds.length === 0) throw new Error(`"${title}" would run on no channel`);
    for (const kind of kinds) cases.push({ group, name: `${title}: ${kind.name}`, kind, body });
  };
}

/** A seeded `below(n)`. Each `stream` has a sequence of its own. */
export function dice(stream = 0) {
  return random(host.seed + stream * 7919);
}

const cleanups = [];

export function afterCase(cleanup) {
  cleanups.push(cleanup);
}

/** A case that takes this long has hung. */
const DEADLINE_MS = 30_000;

/** Runs one case. Returns why it was skipped, if it was. */
export async function runCase({ kind, body }) {
  let timer;
  const hung = new Promise((_, reject) => {
    timer = setTimeout(() => reject(new Error('The case hung')), DEADLINE_MS);
  });
  try {
    if (kind?.shared) need('sharing');
    await Promise.race([body(kind), hung]);
  } catch (error) {
    if (error instanceof Skip) return error.message;
    throw error;
  } finally {
    clearTimeout(timer);
    for (const cleanup of cleanups.splice(0)) cleanup();
  }
}
