// Taken at load, so that the limits still pass under a test's fake timers.
const startTimer = setTimeout;
const stopTimer = clearTimeout;

const LONGEST_MS = 0x7fffffff;

/** How `promise` has settled after at most `ms`, or `undefined` if it has not. */
async function outcomeOf<T>(
  promise: PromiseLike<T>,
  ms: number,
): Promise<PromiseSettledResult<T> | undefined> {
  if (typeof promise?.then !== 'function') {
    throw new TypeError(`Expected a promise, but got a value of type ${typeof promise}`);
  }
  if (typeof ms !== 'number' || !(ms >= 0 && ms <= LONGEST_MS)) {
    throw new RangeError(`ms must be a number from 0 to ${LONGEST_MS}, not ${String(ms)}`);
  }
  let timer: ReturnType<typeof setTimeout> | undefined;
  const limit = new Promise<[]>((resolve) => {
    timer = startTimer(() => resolve([]), ms);
  });
  const [outcome] = await Promise.race([Promise.allSettled([promise]), limit]);
  stopTimer(timer);
  return outcome;
}

/** Settles as `promise` does, but rejects if that takes longer than `ms` milliseconds. */
export async function completes<T>(promise: PromiseLike<T>, ms = 50): Promise<T> {
  const outcome = await outcomeOf(promise, ms);
  if (outcome === undefined) throw new Error(`The promise did not complete within ${ms} ms`);
  if (outcome.status === 'rejected') throw outcome.reason;
  return outcome.value;
}

/** Resolves if `promise` is still pending after `ms` milliseconds, and rejects if it settles. */
export async function timesOut(promise: PromiseLike<unknown>, ms = 50): Promise<void> {
  const outcome = await outcomeOf(promise, ms);
  if (outcome === undefined) return;
  const [verb, cause] =
    outcome.status === 'rejected' ? ['rejected', outcome.reason] : ['resolved', outcome.value];
  throw new Error(`The promise should have stayed pending for ${ms} ms, but it ${verb}`, { cause });
}
