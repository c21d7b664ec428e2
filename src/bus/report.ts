import { checkType, isThenable, quote } from './check.js';

/** The option of each piece that can meet an error with no caller to give it to. */
export interface ErrorOptions {
  /** Gets each such error, with the name of its message or task. By default it is printed. */
  onError?: ((error: unknown, name: string) => void) | undefined;
}

/** An `onError` that cannot fail. */
export type Report = (error: unknown, name: string) => void;

function print(error: unknown, name: string): void {
  console.error(`ringway: error in ${quote(name)}:`, error);
}

export function reporterOf(options: ErrorOptions): Report {
  checkType('options', options, 'object');
  const { onError = print } = options;
  checkType('onError', onError, 'function');
  return (error, name) => {
    const printBoth = (failure: unknown) => {
      print(error, name);
      print(failure, 'onError');
    };
    try {
      const result: unknown = onError(error, name);
      if (isThenable(result)) result.then(undefined, printBoth);
    } catch (failure) {
      printBoth(failure);
    }
  };
}

export function ignore(): void {}
