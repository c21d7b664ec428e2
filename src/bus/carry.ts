import { AbortError, ClosedError, EMPTY, type Receiver, type Sender } from '../index.js';
import { checkEnd, checkType, isThenable } from './check.js';
import { Flow } from './flow.js';
import { Intake } from './intake.js';
import { type ErrorOptions, ignore, type Report, reporterOf } from './report.js';
import { failed, isCancellation, reasonOf } from './signal.js';
import type { Task, TaskOptions } from './task.js';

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
 * Cancelling it closes `tx` with the reason, and leaves the unread messages in `rx`. A message that it
 * had taken and could not deliver goes to `onError`, in the error's `unsent`.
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
  translate: NoInfer<Translate<T, U>>,
  options?: CarryOptions,
): Task<void>;
export function carry<U>(
  rx: Receiver<unknown>,
  tx: Sender<U>,
  translate?: Translate<unknown, unknown>,
  options: CarryOptions = {},
): Task<void> {
  checkEnd('rx', rx, 'receiver');
  checkEnd('tx', tx, 'sender');
  if (translate !== undefined) checkType('translate', translate, 'function');
  return new Carrier(rx, tx as Sender<unknown>, translate, reporterOf(options), options);
}

class Carrier extends Flow {
  private readonly context = { signal: this.signal };
  /** The error of the send that failed, as against one from `translate`. */
  private refusal: unknown;
  private readonly preventClose: boolean | undefined;

  constructor(
    private readonly rx: Receiver<unknown>,
    private readonly tx: Sender<unknown>,
    private readonly translate: Translate<unknown, unknown> | undefined,
    private readonly report: Report,
    options: CarryOptions,
  ) {
    super(options.name ?? 'carry', new Intake(rx, ignore), options);
    this.preventClose = options.preventClose;
    this.start(async () => {
      try {
        await (this.preventClose ? this.moveOnly() : this.moveAndClose());
      } catch (error) {
        if (options.onError !== undefined && this.isFailure(error)) this.announce(error, options);
        throw error;
      }
    });
  }

  override drain(): void {
    this.intake.drain(this.preventClose);
  }

  /** With no end to pass it to, a closure with a reason, or of `tx`, is a failure. */
  private async moveOnly(): Promise<void> {
    const closure = await this.move();
    if (closure !== undefined) throw closure;
  }

  private async moveAndClose(): Promise<void> {
    const { rx, tx, signal } = this;
    // Without this, an idle carrier would learn of the closure only by losing a message to it.
    tx.closed().then(() => signal.aborted || this.abort(refusalOf(tx)));
    let reason: unknown;
    try {
      reason = (await this.move())?.cause;
    } catch (error) {
      // Without a reason, the other ends would take the failure for a clean end.
      reason = error ?? failed(this.name, error);
      this.abort(failed(this.name, error));
      throw error;
    } finally {
      if (this.isCancelled) reason ??= reasonOf(signal);
      else rx.close(reason);
      this.abort();
      tx.close(reason);
    }
  }

  /** Returns the error of the closure that ended it, if any. Throws only for a failure. */
  private async move(): Promise<ClosedError | undefined> {
    const { signal } = this;
    let held: [unknown] | undefined;
    try {
      const hasEnded = await this.intake.each(async (value) => {
        held = [value];
        await this.deliver(value);
        held = undefined;
      });
      return hasEnded || this.isCancelled ? undefined : signal.reason;
    } catch (error) {
      const isTranslating = held !== undefined && error !== this.refusal;
      const isClosure = error instanceof ClosedError && !isTranslating;
      if (!isClosure && !isCancellation(error, signal)) throw error;
      if (held !== undefined)
        this.report(isTranslating ? interrupted(held, error) : error, this.name);
      if (this.isCancelled) return undefined;
      return isClosure ? error : signal.reason;
    }
  }

  private async deliver(value: unknown): Promise<void> {
    if (this.translate === undefined) return this.send(value);
    let result = this.translate(value, this.context);
    if (isThenable(result)) result = await result;
    if (isGenerator(result)) for await (const each of result) await this.send(each);
    else if (result !== undefined && result !== EMPTY) await this.send(result);
  }

  private async send(value: unknown): Promise<void> {
    try {
      await this.tx.send(value, this.context);
    } catch (error) {
      this.refusal = error;
      throw error;
    }
  }
}

function isGenerator(value: unknown): value is Generator | AsyncGenerator {
  const tag = (value as { [Symbol.toStringTag]?: string } | undefined)?.[Symbol.toStringTag];
  return tag === 'Generator' || tag === 'AsyncGenerator';
}

/** The error that the closed sender `tx` gives, which is where the reason for its closure is. */
function refusalOf(tx: Sender<unknown>): unknown {
  try {
    tx.trySendMany([]);
  } catch (error) {
    return error;
  }
}

function interrupted(unsent: unknown[], cause: unknown): AbortError {
  const error = new AbortError('The carrier ended while it was translating', { cause });
  return Object.assign(error, { unsent });
}
