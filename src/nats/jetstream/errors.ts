// What the client's errors mean. They are told apart by name and code, so that nothing is imported.

const enum Code {
  Unavailable = 10008,
  TooLarge = 10054,
  StreamOffline = 10118,
  /** An earlier try with the same message id is still being stored. */
  DuplicateInProcess = 10158,
  TooManyRequests = 10167,
}

function codeOf(error: Error): unknown {
  return (error as { code?: unknown }).code;
}

/** The server asks for another try later. */
export function isBusy(error: Error): boolean {
  const code = codeOf(error);
  return (
    code === Code.Unavailable ||
    code === Code.StreamOffline ||
    code === Code.DuplicateInProcess ||
    code === Code.TooManyRequests
  );
}

/** The message is over the stream's `max_msg_size`. */
export function isTooLarge(error: Error): boolean {
  return codeOf(error) === Code.TooLarge;
}

export function isTimeout(error: Error): boolean {
  return error.name === 'TimeoutError';
}

/** Nobody listens on the subject: there is no such stream, or it is between leaders. */
export function isUnheard(error: Error): boolean {
  return (error.cause as { isNoResponders?(): boolean } | undefined)?.isNoResponders?.() === true;
}

/** The stream or the consumer does not exist. */
export function isMissing(error: Error): boolean {
  return error.name.endsWith('NotFoundError');
}
