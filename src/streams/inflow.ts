import { AbortError, ClosedError } from '../core/errors.js';
import { show } from '../core/options.js';
import type { Sender } from '../core/types.js';

/** The sender behind a stream that writes into a channel. It sends one value at a time. */
export class Inflow<T> {
  /** Resolves when the latest send has settled: with its error, if it failed. */
  private outcome: Promise<unknown> = Promise.resolve();
  private isOver = false;

  /** `onGone` hears of it if the channel closes from the other side, even between sends. */
  constructor(
    private readonly sender: Sender<T>,
    onGone: (error: ClosedError) => void,
  ) {
    if (typeof sender?.send !== 'function' || typeof sender.closed !== 'function') {
      throw new TypeError(`Expected a sender, not ${show(sender)}`);
    }
    sender.closed().then(async () => {
      // A send that was cut short has the better error: it holds the value.
      for (let seen: unknown; seen !== this.outcome; await seen) seen = this.outcome;
      if (this.isOver) return;
      const error = closureOf(sender);
      this.end();
      onGone(error);
    });
  }

  /** A send that fails ends the flow, and closes the sender with the error. */
  send(value: T): Promise<void> {
    const sent = this.sender.send(value);
    this.outcome = sent.catch((error) => {
      this.abort(error);
      return error;
    });
    return sent;
  }

  end(): void {
    this.isOver = true;
    this.sender.close();
  }

  /** Closes with a cause. Resolves with the error of the send that failed, if one did. */
  abort(reason: unknown): Promise<unknown> {
    // A receiver that sealed the channel asked for this, so its drain ends cleanly.
    if (this.sender.isClosed) this.end();
    this.isOver = true;
    this.sender.close(reason ?? new AbortError('The stream was aborted before its end'));
    return this.outcome;
  }
}

/** The error that a closed sender gives, which carries the receiver's reason. */
function closureOf<T>(sender: Sender<T>): ClosedError {
  let cause: ErrorOptions | undefined;
  try {
    sender.trySendMany([]);
  } catch (error) {
    if (error instanceof ClosedError && 'cause' in error) cause = { cause: error.cause };
  }
  return new ClosedError('The channel closed before the end of the stream', cause);
}
