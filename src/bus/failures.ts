import { quote } from './check.js';
import { stemsFrom } from './signal.js';

/** The failures of work that runs side by side. */
export class Failures {
  private readonly errors: unknown[] = [];

  /** Keeps `error`, unless it only passes on an earlier one. */
  add(error: unknown): void {
    if (!this.errors.some((earlier) => stemsFrom(error, earlier))) this.errors.push(error);
  }

  /** Throws the failure if there was one, or an `AggregateError` of several. */
  throwIfAny(name: string): void {
    const { errors } = this;
    if (errors.length === 0) return;
    if (errors.length === 1) throw errors[0];
    const first = errors[0] instanceof Error ? errors[0].message : quote(errors[0]);
    throw new AggregateError(
      errors,
      `${errors.length} failures in ${quote(name)}, first: ${first}`,
    );
  }
}
