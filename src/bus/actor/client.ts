import { ChannelError, ClosedError, type Sender, type WaitOptions } from '../../index.js';
import { checkType, quote } from '../check.js';
import { Latch } from '../latch.js';
import { limit } from '../limit.js';
import { ignore } from '../report.js';
import { causedBy, onAbort, reasonOf } from '../signal.js';
import type { Task, TaskOptions } from '../task.js';
import { Stoppable } from './base.js';
import { Callers } from './callers.js';
import { merge } from './merge.js';
import type { ActorRequest, Address, ConnectOptions } from './types.js';

/** The calling side of an actor, wherever its handlers run. */
export class Client extends Stoppable {
  protected readonly callers = new Callers();
  /** Held by each message that waits for room in the mailbox. */
  private readonly entering = new Latch();
  /** Aborted once new messages are refused. */
  private readonly accepting = new AbortController();
  protected isRefusing = false;
  /** The options of the errors that calls get from then on. */
  private closure: { cause: unknown } | undefined = undefined;

  constructor(
    private readonly requests: Sender<ActorRequest>,
    options: ConnectOptions,
  ) {
    super(options);
    onAbort(this.signal, () => this.isCancelled && this.close(reasonOf(this.signal)));
  }

  call(name: string, value?: unknown, options?: WaitOptions): Promise<unknown> {
    if (options !== undefined) return this.callWithin(name, value, options);
    return new Promise((resolve, reject) => {
      this.begin({ id: this.callers.add(resolve, reject), name, value });
    });
  }

  async send(name: string, value?: unknown, options?: WaitOptions): Promise<void> {
    const request = { id: 0, name, value };
    try {
      this.check(request);
      await this.enter(request, options);
    } catch (error) {
      throw this.explain(error, request);
    }
  }

  trySend(name: string, value?: unknown): boolean {
    const request = { id: 0, name, value };
    try {
      this.check(request);
      return this.requests.trySend(request);
    } catch (error) {
      throw this.explain(error, request);
    }
  }

  address(name: string): Address<unknown> {
    return {
      call: (value, options) => this.call(name, value, options),
      send: (value, options) => this.send(name, value, options),
    };
  }

  merge(name: string, source: AsyncIterable<unknown>, options?: TaskOptions): Task<void> {
    return merge(this, name, source, this.accepting.signal, { logger: this.logger, ...options });
  }

  /** Messages that are already waiting for room still get in. */
  refuse(): void {
    this.isRefusing = true;
    this.accepting.abort();
    this.entering.idle().then(() => this.requests.close());
  }

  override drain(): void {
    // The notice goes through the mailbox, which may be on another thread.
    if (!this.isRefusing)
      this.enter({ id: -1, name: '', value: undefined }, undefined).catch(ignore);
    this.refuse();
  }

  /** Ends every call, present and future. */
  protected close(reason?: unknown): void {
    this.closure ??= causedBy(reason);
    this.refuse();
    this.requests.close();
    for (const caller of this.callers.takeAll()) caller.reject(this.ended());
  }

  /** A call has begun, or has stopped waiting for its reply. */
  protected onCallers(): void {}

  private begin(request: ActorRequest, options?: WaitOptions): void {
    try {
      this.check(request);
      this.onCallers();
      if (!this.requests.trySend(request)) this.enter(request, options).catch(this.failer(request));
    } catch (error) {
      this.failer(request)(error);
    }
  }

  private failer(request: ActorRequest): (error: unknown) => void {
    return (error) => this.giveUp(request.id, this.explain(error, request));
  }

  private giveUp(id: number, error: unknown): void {
    this.callers.take(id)?.reject(error);
    this.onCallers();
  }

  private async callWithin(name: string, value: unknown, options: WaitOptions): Promise<unknown> {
    const withdrawal = new AbortController();
    let release = ignore;
    try {
      return await new Promise((resolve, reject) => {
        release = limit(options, (error) => {
          this.giveUp(id, error);
          withdrawal.abort();
        });
        const id = this.callers.add(resolve, reject);
        this.begin({ id, name, value }, withdrawal);
      });
    } finally {
      release();
    }
  }

  private enter(request: ActorRequest, options: WaitOptions | undefined): Promise<void> {
    const sending = this.requests.send(request, options);
    this.entering.hold(sending);
    return sending;
  }

  private check({ name }: ActorRequest): void {
    checkType('The name of a message', name, 'string');
    if (this.isRefusing) throw this.ended();
  }

  private ended(closure = this.closure): ClosedError {
    const cause = closure?.cause;
    // Whoever gets this error has the failure, unless its cause is the reason of a cancellation.
    this.isFailureKnown ||= closure !== undefined && !this.isCancelled;
    const detail = cause instanceof Error ? `: ${cause.message}` : '';
    return new ClosedError(`${quote(this.name)} has stopped${detail}`, closure);
  }

  /** Puts the error of a message that did not get in into the caller's terms. */
  private explain(error: unknown, { value }: ActorRequest): unknown {
    const isClosure = error instanceof ClosedError;
    const told = isClosure
      ? this.ended('cause' in error ? { cause: error.cause } : undefined)
      : error;
    if (told instanceof ChannelError) told.unsent = [value];
    return told;
  }
}
