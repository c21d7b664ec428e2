import { ClosedError } from '../core/errors.js';
import { show } from '../core/options.js';
import type { Receiver } from '../core/types.js';

/** How to drive a readable stream. The names are those of a web stream's controller. */
export interface Outlet<T> {
  enqueue(value: T): void;
  close(): void;
  error(error: unknown): void;
}

/** The receiver behind a stream that reads from a channel. It takes a value only when asked. */
export class Outflow<T> {
  private receiving: Promise<T[]> | undefined;
  private isCancelled = false;

  constructor(private readonly receiver: Receiver<T>) {
    if (typeof receiver?.recvMany !== 'function') {
      throw new TypeError(`Expected a receiver, not ${show(receiver)}`);
    }
  }

  /** Passes the next value, the end or the failure to `outlet`. */
  async pull(outlet: Outlet<T>): Promise<void> {
    let value: T;
    try {
      // Unlike `recv`, a batch does not adopt a thenable.
      this.receiving = this.receiver.recvMany(1);
      [value] = await this.receiving;
    } catch (error) {
      if (this.isCancelled) return;
      const isClosure = error instanceof ClosedError;
      this.receiver.close(isClosure ? undefined : error);
      if (isClosure && !('cause' in error)) outlet.close();
      else outlet.error(error);
      return;
    }
    this.receiving = undefined;
    if (!this.isCancelled) outlet.enqueue(value);
  }

  /**
   * Closes the receiver. If that strands a value, `unread` in the stream or still on its way there,
   * this rejects with a `ClosedError` that has it in `unsent`.
   */
  async cancel(reason: unknown, unread: T[] = []): Promise<void> {
    this.isCancelled = true;
    this.receiver.close(reason);
    const unsent = [...unread, ...((await this.receiving?.catch(() => [])) ?? [])];
    if (unsent.length === 0) return;
    const error = new ClosedError(
      'The stream was cancelled with a message unread',
      reason === undefined ? undefined : { cause: reason },
    );
    throw Object.assign(error, { unsent });
  }
}
