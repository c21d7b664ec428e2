import { quote } from './check.js';
import { identityOf, relayChain } from './signal.js';

/** The failures of work that runs side by side. */
export class Failures {
  private readonly errors = new Set<unknown>();

  add(error: unknown): void {
    this.errors.add(error);
  }

  /** Throws the failure if there was one, or an `AggregateError` of several. */
  throwIfAny(name: string): void {
    const errors = this.originals();
    if (errors.length === 0) return;
    if (errors.length === 1) throw errors[0];
    const first = errors[0] instanceof Error ? errors[0].message : quote(errors[0]);
    throw new AggregateError(
      errors,
      `${errors.length} failures in ${quote(name)}, first: ${first}`,
    );
  }

  /** Leaves out each closure or abort that only passes on another of the failures. */
  private originals(): unknown[] {
    const chains = [...this.errors].map(relayChain);
    const roots = new Set(
      chains.flatMap((chain) => (chain.length > 1 ? [] : chain.map(identityOf))),
    );
    const isKnown = (cause: unknown) => this.errors.has(cause) || roots.has(identityOf(cause));
    const originals = chains.filter((chain) => !chain.slice(1).some(isKnown));
    // Errors that name each other in a circle have no original.
    return (originals.length > 0 ? originals : chains).map(([error]) => error);
  }
}
