import { ignore } from './report.js';

/** A promise that knows whether anyone waits for it. `await` calls the `then` of a subclass. */
export class Outcome<T> extends Promise<T> {
  isAwaited = false;

  // biome-ignore lint/suspicious/noThenProperty: it is a promise
  override then<A = T, B = never>(
    onValue?: ((value: T) => A | PromiseLike<A>) | null,
    onError?: ((error: unknown) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    this.isAwaited = true;
    return super.then(onValue, onError);
  }

  /** Keeps a rejection from counting as unhandled. */
  excuse(): void {
    super.then(undefined, ignore);
  }
}
