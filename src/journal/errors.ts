import { brand } from '../core/brand.js';

/** What is wrong with a journal. The codes are stable; the messages are not. */
export type JournalErrorCode =
  | 'ERR_JOURNAL_FORMAT'
  | 'ERR_JOURNAL_VERSION'
  | 'ERR_JOURNAL_CODEC'
  | 'ERR_JOURNAL_DAMAGED'
  | 'ERR_JOURNAL_LOCKED'
  | 'ERR_JOURNAL_CHANGED';

/** The file cannot be used as a journal, and was left as it is. */
export class JournalError extends Error {
  static {
    brand(JournalError, 'JournalError');
  }
  override readonly name = 'JournalError';
  readonly code: JournalErrorCode;
  /** The file. */
  readonly path: string;
  /** The byte at which the bad record starts, if one is to blame. */
  readonly offset: number | undefined;
  /** The index of that record. */
  readonly index: number | undefined;

  constructor(
    code: JournalErrorCode,
    path: string,
    problem: string,
    at?: { offset: number; index?: number },
    options?: ErrorOptions,
  ) {
    super(`${path} ${problem}`, options);
    this.code = code;
    this.path = path;
    this.offset = at?.offset;
    this.index = at?.index;
  }
}
