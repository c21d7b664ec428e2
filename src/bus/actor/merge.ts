import { ClosedError, type WaitOptions } from '../../index.js';
import { Flow } from '../flow.js';
import { Intake } from '../intake.js';
import type { Report } from '../report.js';
import { isCancellation, onAbort } from '../signal.js';
import type { Task, TaskOptions } from '../task.js';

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
  const intake = new Intake(source, (error) => actor.report(error, name));
  return new Flow(`${actor.name}.${name}`, intake, options).start(async (signal) => {
    // An actor that stops ends the reading, but still takes the value that is waiting for room.
    const release = onAbort(accepting, () => intake.stop());
    const refused = (error: unknown) => {
      if (!(error instanceof ClosedError || isCancellation(error, signal))) throw error;
      actor.report(error, name);
      intake.stop();
    };
    await intake
      .each((value) => actor.send(name, value, { signal }).catch(refused))
      .finally(release);
  });
}
