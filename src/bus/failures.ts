import { quote } from './check.js';
import { stemsFrom } from './signal.js';

/** The failures of work that runs side by side. */
export class Failures {
  private errors: unknown[] = [];

  /** Keeps `error`. Of two errors where one only passes the other on, keeps the original. */
  add(error: unknown): void {
    if (this.errors.some((earlier) => stemsFrom(error, earlier))) return;
    this.errors = [...this.errors.filter((earlier) => !stemsFrom(earlier, error)), error];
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
