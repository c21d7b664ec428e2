import { ChannelError, ClosedError, EMPTY, type Receiver, type Sender } from '../index.js';
import { checkEnd, checkType, isThenable } from './check.js';
import { type ErrorOptions, type Report, reporterOf } from './report.js';
import { isCancellation } from './signal.js';
import { Job, type Task, type TaskOptions } from './task.js';

// biome-ignore lint/suspicious/noConfusingVoidType: a function that returns nothing drops all
type Translated<U> = U | undefined | void | Generator<U> | AsyncGenerator<U>;

/** Returns the message to send, `undefined` to send none, or is a generator that yields several. */
export type Translate<T, U> = (
  value: T,
  context: { readonly signal: AbortSignal },
) => Translated<U> | PromiseLike<Translated<U>>;

/** Options for `carry`. */
export interface CarryOptions extends TaskOptions, ErrorOptions {
  /** The name of the task: `'carry'` by default. */
  name?: string | undefined;
  /** Leave both ends open, however it ends. */
  preventClose?: boolean | undefined;
}

/**
 * Starts a task that moves messages from `rx` to `tx`, and closes each when the other closes.
 * Cancelling it closes `tx` and leaves the unread messages in `rx`. A message that it had taken and
 * could not deliver goes to `onError`, in the error's `unsent`.
 */
export function carry<T extends U, U>(
  rx: Receiver<T>,
  tx: Sender<U>,
  translate?: undefined,
  options?: CarryOptions,
): Task<void>;
export function carry<T, U>(
  rx: Receiver<T>,
  tx: Sender<U>,
  translate: Translate<T, NoInfer<U>>,
  options?: CarryOptions,
): Task<void>;
export function carry(
  rx: Receiver<unknown>,
  tx: Sender<unknown>,
  translate?: Translate<unknown, unknown>,
  options: CarryOptions = {},
): Task<void> {
  checkEnd('rx', rx, 'receiver');
  checkEnd('tx', tx, 'sender');
  if (translate !== undefined) checkType('translate', translate, 'function');
  return new Carrier(rx, tx, translate, reporterOf(options), options);
}

class Carrier extends Job<void> {
  private readonly context = { signal: this.signal };

  constructor(
    private readonly rx: Receiver<unknown>,
    private readonly tx: Sender<unknown>,
    private readonly translate: Translate<unknown, unknown> | undefined,
    private readonly report: Report,
    options: CarryOptions,
  ) {
    super(options.name ?? 'carry', options);
    this.start(() => (options.preventClose ? this.move() : this.moveAndClose()));
  }

  private async moveAndClose(): Promise<void> {
    const { rx, tx, signal } = this;
    // Without this, an idle carrier would learn of the closure only by losing a message to it.
    tx.closed().then(() => signal.aborted || this.abort(refusalOf(tx)));
    try {
      await this.move();
    } catch (error) {
      if (this.isCancelled && isCancellation(error, signal)) return;
      const isClosure = rx.isClosed && error instanceof ClosedError;
      const isRefusal =
        tx.isClosed && (error instanceof ClosedError || isCancellation(error, signal));
      const reason = isRefusal ? refusalOf(tx).cause : isClosure ? error.cause : error;
      rx.close(reason);
      tx.close(reason);
      if (!isClosure && !isRefusal) throw error;
    } finally {
      this.abort();
      tx.close();
    }
  }

  private async move(): Promise<void> {
    for await (const value of this.rx.values({ signal: this.signal, preventClose: true })) {
      try {
        await this.deliver(value);
      } catch (error) {
        if (error instanceof ClosedError || isCancellation(error, this.signal)) {
          this.report(withHeld(error, value), this.name);
        }
        throw error;
      }
    }
  }

  private async deliver(value: unknown): Promise<void> {
    if (this.translate === undefined) return this.send(value);
    let result = this.translate(value, this.context);
    if (isThenable(result)) result = await result;
    if (isGenerator(result)) for await (const each of result) await this.send(each);
    else if (result !== undefined && result !== EMPTY) await this.send(result);
  }

  private send(value: unknown): Promise<void> {
    return this.tx.send(value, this.context);
  }
}

function isGenerator(value: unknown): value is Generator | AsyncGenerator {
  const tag = (value as Generator & { [Symbol.toStringTag]?: string })?.[Symbol.toStringTag];
  return tag === 'Generator' || tag === 'AsyncGenerator';
}

/** The error that the closed sender `tx` gives, which is where the reason for its closure is. */
function refusalOf(tx: Sender<unknown>): ClosedError {
  try {
    tx.trySend(undefined);
  } catch (error) {
    if (error instanceof ClosedError) return error;
  }
  return new ClosedError('The channel is closed');
}

/** `error` if it has the message that was not sent, or else an error with the untranslated one. */
function withHeld(error: unknown, value: unknown): ChannelError {
  if (error instanceof ChannelError && error.unsent.length > 0) return error;
  const held = new ClosedError('The carrier ended while it was translating', { cause: error });
  held.unsent = [value];
  return held;
}
