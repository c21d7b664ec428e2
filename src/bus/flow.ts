import type { Intake } from './intake.js';
import { onAbort } from './signal.js';
import { Job, type TaskOptions } from './task.js';

/** A task that passes on the values of a source: a carrier or a merge. */
export class Flow extends Job<void> {
  constructor(
    name: string,
    protected readonly intake: Intake<unknown>,
    options: TaskOptions,
  ) {
    super(name, options);
    onAbort(this.signal, () => intake.stop());
  }

  get isBusy(): boolean {
    return this.intake.isBusy;
  }

  override drain(): void {
    this.intake.drain();
  }
}
