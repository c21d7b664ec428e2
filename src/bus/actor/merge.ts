import { ClosedError, type Receiver, type WaitOptions } from '../../index.js';
import { quote } from '../check.js';
import { ignore, type Report } from '../report.js';
import { isCancellation, onAbort } from '../signal.js';
import { Job, type Task, type TaskOptions } from '../task.js';

interface Target {
  readonly name: string;
  readonly report: Report;
  send(name: string, value: unknown, options: WaitOptions): Promise<void>;
}

/** Starts a task that sends the values of `source` to `actor`, until `accepting` is aborted. */
export function merge(
  actor: Target,
  name: string,
  source: AsyncIterable<unknown>,
  accepting: AbortSignal,
  options: TaskOptions,
): Task<void> {
  if (!(Symbol.asyncIterator in Object(source))) {
    throw new TypeError(`source must be a receiver or an async iterable, not ${quote(source)}`);
  }
  const job = new Job<void>(`${actor.name}.${name}`, options);
  return job.start(async (signal) => {
    // An actor that stops ends the reading, but still takes the value that is waiting for room.
    const reading = new AbortController();
    const releases = [signal, accepting].map((each) => onAbort(each, () => reading.abort()));
    const report = (error: unknown) => {
      if (!isCancellation(error, reading.signal)) actor.report(error, name);
    };
    try {
      for await (const value of valuesOf(source, reading.signal, report)) {
        await actor.send(name, value, { signal }).catch((error) => {
          if (!(error instanceof ClosedError || isCancellation(error, signal))) throw error;
          actor.report(error, name);
          reading.abort();
        });
      }
    } catch (error) {
      if (!isCancellation(error, reading.signal)) throw error;
    } finally {
      for (const release of releases) release();
    }
  });
}

/**
 * The values of `source` until `signal` is aborted. A receiver keeps those that are unread. Any other
 * source may fail after that, with nobody left to await it, and `report` gets the error.
 */
function valuesOf(
  source: AsyncIterable<unknown>,
  signal: AbortSignal,
  report: (error: unknown) => void,
): AsyncIterable<unknown> {
  if (!('tryRecv' in source)) return interruptible(source[Symbol.asyncIterator](), signal, report);
  return (source as Receiver<unknown>).values({ signal, preventClose: true });
}

async function* interruptible(
  values: AsyncIterator<unknown>,
  signal: AbortSignal,
  report: (error: unknown) => void,
) {
  let release = ignore;
  try {
    while (!signal.aborted) {
      const next = await new Promise<IteratorResult<unknown>>((resolve, reject) => {
        release = onAbort(signal, () => reject(signal.reason));
        const fail = (error: unknown) => (signal.aborted ? report(error) : reject(error));
        Promise.resolve(values.next()).then(resolve, fail);
      }).finally(() => release());
      if (next.done) return;
      yield next.value;
    }
  } finally {
    // Not awaited: a generator returns only once its pending `next` has, which may be never.
    Promise.resolve(values.return?.()).catch(report);
  }
}
