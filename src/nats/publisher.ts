import type { NatsConnection } from '@nats-io/nats-core';
import { type Report, reporterOf } from '../bus/report.js';
import { isCancellation } from '../bus/signal.js';
import { Job } from '../bus/task.js';
import { ClosedError, EncodeError, MessageTooLargeError, type Receiver } from '../index.js';
import { closedError, onClose } from './connection.js';
import type { NatsOptions, NatsTask } from './options.js';
import { encode } from './payload.js';
import { faultIn, quote } from './subject.js';

const enum Default {
  InFlight = 1024,
  /** The server's own default, for a task that starts while the connection is down. */
  MaxPayload = 1024 * 1024,
}

/** Options for `toNats`. */
export interface ToNatsOptions<T = unknown> extends NatsOptions<T> {
  /** The most messages that the server has yet to confirm: 1,024 by default. */
  inFlight?: number | undefined;
  /** With JetStream, the client's `retries` option: how often it tries a publish. 10 by default. */
  retries?: number | undefined;
}

/** Takes messages from a channel while few enough are in flight. Subclasses publish them. */
export abstract class Publisher extends Job<void> implements NatsTask {
  dropped = 0;
  /** The messages that the server has not confirmed, by their number, in the order taken. */
  private readonly unconfirmed = new Map<number, unknown>();
  private taken = 0;
  private inFlight = 0;
  private failure: Error | undefined = undefined;
  private maxPayload: number = Default.MaxPayload;
  private resume: (() => void) | undefined = undefined;
  private readonly report: Report;

  constructor(
    private readonly rx: Receiver<unknown>,
    protected readonly connection: NatsConnection,
    protected readonly subject: string,
    protected readonly options: ToNatsOptions,
  ) {
    super(options.name ?? 'toNats', options);
    this.report = reporterOf(options);
  }

  /** Runs before any message is taken. */
  protected abstract prepare(): Promise<void> | undefined;
  /** The bytes that count against the server's limit besides the payload. */
  protected abstract readonly overhead: number;
  /** Publishes message `id`, or throws. Later calls `confirm`, `drop` or `fail` for it, once. */
  protected abstract publish(id: number, subject: string, payload: Uint8Array): void;

  begin(): this {
    return this.start(async () => {
      const release = onClose(this.connection, () => this.abort());
      const ending: Error = await this.pump().catch((error) => error);
      release();
      this.abort();
      while (this.inFlight > 0) await this.landing();
      if (this.failure !== undefined) throw this.close(this.failure);
      if (ending instanceof ClosedError && !('cause' in ending)) return;
      if (!isCancellation(ending, this.signal)) throw this.close(ending);
      if (this.isCancelled) return;
      // The connection has closed. That is no failure if its user closed it with nothing to send.
      const error = await closedError(this.connection);
      const isFailure = 'cause' in error || !this.rx.isEmpty;
      this.close(error);
      if (isFailure) throw error;
    });
  }

  protected confirm(ids: number[]): void {
    for (const id of ids) this.unconfirmed.delete(id);
    this.land(ids.length);
  }

  /** Gives these messages back through `onError`, and goes on. */
  protected drop(ids: number[], error: Error): void {
    const unsent = ids.map((id) => this.unconfirmed.get(id));
    this.dropped += ids.length;
    this.confirm(ids);
    this.report(Object.assign(error, { unsent }), this.name);
  }

  /** Ends the task. These messages stay unconfirmed, for the `unsent` of its error. */
  protected fail(ids: number[], error: Error): void {
    this.failure ??= error;
    this.abort();
    this.land(ids.length);
  }

  /** Closes `rx` with `error`, and returns that with the values which it cost. */
  private close(error: Error): Error {
    Object.assign(error, { unsent: [...this.unconfirmed.values()], unread: this.rx.length });
    if (!this.options.preventClose && this.isFailure(error)) this.rx.close(error);
    return error;
  }

  /** Ends only by throwing: when `rx` closes, at the latest. */
  private async pump(): Promise<never> {
    const { rx, signal } = this;
    const limit = this.options.inFlight ?? Default.InFlight;
    signal.throwIfAborted();
    this.maxPayload = this.connection.info?.max_payload ?? this.maxPayload;
    await this.prepare();
    for (;;) {
      while (this.inFlight === limit && !signal.aborted) await this.landing();
      signal.throwIfAborted();
      for (const message of await rx.recvMany(limit - this.inFlight, { signal }))
        this.take(message);
    }
  }

  private take(message: unknown): void {
    const id = this.taken++;
    this.unconfirmed.set(id, message);
    this.inFlight++;
    let address: [subject: string, payload: Uint8Array];
    try {
      address = this.address(message);
    } catch (error) {
      this.drop([id], error as Error);
      return;
    }
    try {
      this.publish(id, ...address);
    } catch (cause) {
      this.fail([id], new Error(`Cannot publish: ${(cause as Error).message}`, { cause }));
    }
  }

  private address(message: unknown): [string, Uint8Array] {
    const { codec, topics } = this.options;
    const { topic, value } = topics ? Object(message) : { topic: undefined, value: message };
    const subject = topics ? this.subjectFor(topic) : this.subject;
    const payload = encode(value, codec);
    // The client forgets the limit while it reconnects, and the server hangs up on a breach.
    this.maxPayload = this.connection.info?.max_payload ?? this.maxPayload;
    const size = payload.length + this.overhead;
    if (size <= this.maxPayload) return [subject, payload];
    throw new MessageTooLargeError(size, this.maxPayload, "the NATS server's max_payload");
  }

  private subjectFor(topic: unknown): string {
    if (typeof topic !== 'string') throw new EncodeError('a topic must be a string', 'topic');
    const subject = `${this.subject}.${topic}`;
    const fault = faultIn(subject, false);
    if (fault === undefined) return subject;
    throw new EncodeError(`${quote(subject)} is not a valid subject, since it ${fault}`, 'topic');
  }

  private land(count: number): void {
    this.inFlight -= count;
    this.resume?.();
  }

  private landing(): Promise<void> {
    return new Promise((resolve) => {
      this.resume = resolve;
    });
  }
}
