import { type Cloneable, mpsc, type Receiver, type Sender } from '../index.js';

/** A local channel for a `capacity` option, which may be `Infinity`. */
export function queue<T>(capacity: number): [Sender<T> & Cloneable, Receiver<T>] {
  return capacity === Infinity ? mpsc.unbounded<T>() : mpsc.bounded<T>(capacity);
}
