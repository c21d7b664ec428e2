import type { Sender } from '../index.js';

/** `trySend`, for a caller that falls back on `send` and meets any error there. */
export function fitsNow<T>(tx: Sender<T>, value: T): boolean {
  try {
    return tx.trySend(value);
  } catch {
    return false;
  }
}
