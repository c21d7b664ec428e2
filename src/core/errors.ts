import { brand } from './brand.js';

/** The base of every error that a channel raises. `code` is stable; the message is not. */
export abstract class ChannelError extends Error {
  static {
    brand(ChannelError, 'ChannelError');
  }
  abstract readonly code: string;
  /** The values that a failed send did not deliver, in order. Empty for a failed receive. */
  unsent: unknown[] = [];
}

/** The handle or its channel is closed. `cause` is the first reason given to `close`, if any. */
export class ClosedError extends ChannelError {
  static {
    brand(ClosedError, 'ClosedError');
  }
  override readonly name = 'ClosedError';
  readonly code = 'ERR_CHANNEL_CLOSED';
}

/** The call's `timeout` passed. */
export class TimeoutError extends ChannelError {
  static {
    brand(TimeoutError, 'TimeoutError');
  }
  override readonly name = 'TimeoutError';
  readonly code = 'ERR_CHANNEL_TIMEOUT';
}

/** The call's `signal` was aborted. `cause` is the signal's reason. */
export class AbortError extends ChannelError {
  static {
    brand(AbortError, 'AbortError');
  }
  override readonly name = 'AbortError';
  readonly code = 'ERR_CHANNEL_ABORTED';
}

/** A call would have to wait where nothing could ever end the wait, or where waiting is forbidden. */
export class DeadlockError extends ChannelError {
  static {
    brand(DeadlockError, 'DeadlockError');
  }
  override readonly name = 'DeadlockError';
  readonly code = 'ERR_CHANNEL_DEADLOCK';
}

/** The channel cannot carry this value. The channel stays usable. */
export class EncodeError extends ChannelError {
  static {
    brand(EncodeError, 'EncodeError');
  }
  override readonly name = 'EncodeError';
  readonly code = 'ERR_CHANNEL_ENCODE';
  /** Where the bad value is, such as `value.items[2].id`. */
  readonly path: string;

  constructor(problem: string, path = 'value', options?: ErrorOptions) {
    super(`Cannot send ${path}: ${problem}`, options);
    this.path = path;
  }
}

/** A codec could not read a message. That message is gone, and the channel stays usable. */
export class DecodeError extends ChannelError {
  static {
    brand(DecodeError, 'DecodeError');
  }
  override readonly name = 'DecodeError';
  readonly code = 'ERR_CHANNEL_DECODE';
}

/** The encoded message is over a size limit. The channel stays usable. */
export class MessageTooLargeError extends ChannelError {
  static {
    brand(MessageTooLargeError, 'MessageTooLargeError');
  }
  override readonly name = 'MessageTooLargeError';
  readonly code = 'ERR_CHANNEL_MESSAGE_TOO_LARGE';
  /** The message's size in bytes. A lower bound where encoding stopped at the limit. */
  readonly size: number;
  /** The limit in bytes. */
  readonly limit: number;

  constructor(size: number, limit: number, option = 'maxMessageBytes', isLowerBound = false) {
    super(
      `A message of ${isLowerBound ? 'at least ' : ''}${size} bytes is over the limit of ${limit} ` +
        `bytes set by ${option}. Send it in parts, or raise the limit if you can`,
    );
    this.size = size;
    this.limit = limit;
  }
}

/** The `cause` of a `ClosedError` when a worker ended abnormally while it held a handle. */
export class WorkerDiedError extends ChannelError {
  static {
    brand(WorkerDiedError, 'WorkerDiedError');
  }
  override readonly name = 'WorkerDiedError';
  readonly code = 'ERR_CHANNEL_WORKER_DIED';
  /**
   * How it ended: its file failed to `load`, an uncaught `throw` or rejection, `exit` with a code of
   * its own, out of `memory`, or by `terminate`.
   */
  readonly kind: 'load' | 'throw' | 'exit' | 'memory' | 'terminate';
  /** The worker's exit code. There is none if it never started, or had ended before `link`. */
  readonly exitCode: number | undefined;

  constructor(
    message?: string,
    options?: ErrorOptions & { kind?: WorkerDiedError['kind']; exitCode?: number | undefined },
  ) {
    super(message, options);
    this.kind = options?.kind ?? 'exit';
    this.exitCode = options?.exitCode;
  }
}
