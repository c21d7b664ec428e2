/** Something registered. `using` cancels it. */
export interface Subscription extends Disposable {
  /** Removes it. Cancelling twice does nothing. */
  cancel(): void;
}

export function subscription(cancel: () => void): Subscription {
  return { cancel, [Symbol.dispose]: cancel };
}
