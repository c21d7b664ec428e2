import { Batch } from './batch.js';
import type { Desk } from './call.js';
import { END, Flow, failure } from './flow.js';
import { transferOf } from './options.js';
import { Credit } from './protocol.js';
import type { CallOptions } from './types.js';

/** One job that yields many values. Its worker is given credit as the loop takes them. */
export class Stream extends Flow {
  private readonly batch: Batch;
  private credited = 0;

  constructor(desk: Desk, name: string, value: unknown, options: CallOptions) {
    super(desk, name, options);
    this.batch = new Batch(
      this,
      desk.scheduler.paceOf(name),
      0,
      [value],
      transferOf(options.transfer),
    );
  }

  yielded(value: unknown): void {
    this.add(value);
  }

  resolve(): void {
    this.finish(END);
  }

  reject(error: unknown): void {
    this.finish(failure(error));
  }

  /** It has its job already. */
  refuse(): void {}

  protected begin(): void {
    this.desk.scheduler.submit(this.batch);
  }

  protected advanced(): void {
    if (this.given - this.credited < Credit.Step) return;
    this.credited = this.given;
    this.desk.scheduler.credit(this.batch);
  }

  protected closeSource(): undefined {}
}
