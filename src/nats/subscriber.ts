import type { NatsConnection } from '@nats-io/nats-core';
import { ignore, type Report, reporterOf } from '../bus/report.js';
import { onAbort, reasonOf } from '../bus/signal.js';
import { Job } from '../bus/task.js';
import { AbortError, ClosedError, EMPTY, type Sender } from '../index.js';
import { closedError } from './connection.js';
import type { NatsOptions, NatsTask } from './options.js';
import { decode } from './payload.js';
import { topicsUnder } from './subject.js';
import { unlessAborted } from './timing.js';

/** Options for `fromNats`. */
export interface FromNatsOptions<T = unknown> extends NatsOptions<T> {
  /**
   * Tasks with the same `queue` share the messages, each to one of them. It is a queue group, or
   * with JetStream, which requires it, the name of a durable consumer.
   */
  queue?: string | undefined;
  /**
   * On core NATS, how many messages may wait for room in the channel. With neither this nor
   * `bufferBytes`, that is 8,192, or more while they fit in 64 MiB.
   */
  buffer?: number | undefined;
  /** On core NATS, how many bytes of payload may wait for room in the channel. */
  bufferBytes?: number | undefined;
  /** With JetStream, the name of the stream. By default it is looked up by the subject. */
  stream?: string | undefined;
}

/** The options of both forms of `fromNats`. */
export type SubscriberOptions = FromNatsOptions & { manualAck?: boolean | undefined };

/** A running `fromNats`. */
export interface FromNatsTask extends NatsTask {
  /** Resolves once the server knows of the subscription. If the task ends first, settles as `done`. */
  readonly ready: Promise<void>;
}

/** Turns messages into a channel's values, and closes the channel. Subclasses get the messages. */
export abstract class Subscriber<T> extends Job<void> implements FromNatsTask {
  dropped = 0;
  readonly ready: Promise<void>;
  private resolveReady!: () => void;
  private failReady!: (error: unknown) => void;
  private readonly ending = new AbortController();
  /** Aborted once no more messages are wanted: by `end`, or with `signal`. */
  protected readonly intake: AbortSignal = this.ending.signal;
  /** Resolves once `intake` is aborted. */
  protected readonly ended = new Promise<void>((resolve) => onAbort(this.intake, resolve));
  protected isStopping = false;
  private readonly patience = new AbortController();
  private failure: Error | undefined = undefined;
  /** The subject to subscribe to. */
  protected readonly filter: string;
  /** Where the topic starts in a message's subject, if the channel carries topics. */
  private readonly topicAt: number | undefined;
  private readonly report: Report;

  constructor(
    protected readonly connection: NatsConnection,
    subject: string,
    protected readonly tx: Sender<T>,
    protected readonly options: SubscriberOptions,
  ) {
    super(options.name ?? 'fromNats', options);
    this.report = reporterOf(options);
    const topics = options.topics ? topicsUnder(subject) : undefined;
    this.filter = topics?.filter ?? subject;
    this.topicAt = topics?.topicAt;
    this.ready = new Promise((resolve, reject) => {
      this.resolveReady = resolve;
      this.failReady = reject;
    });
    // A failure that nobody awaits is raised once, by `done`.
    this.ready.catch(ignore);
  }

  /** Delivers messages until `intake` is aborted, and then deals with those that it holds. */
  protected abstract receive(): Promise<void>;

  begin(): this {
    const { connection, tx, signal, options } = this;
    return this.start(async () => {
      // This wait cannot be called off, so it is only for a handle that the task will close.
      if (!options.preventClose) tx.closed().then(() => this.abort());
      onAbort(signal, () => this.end());
      try {
        if (!signal.aborted) await this.receive();
        if (this.failure !== undefined) throw this.failure;
        const error = connection.isClosed() ? await closedError(connection) : undefined;
        if (error?.cause !== undefined && !signal.aborted) throw error;
      } catch (error) {
        if (!options.preventClose) tx.close(error);
        this.failReady(error);
        throw error;
      }
      if (!options.preventClose) tx.close(reasonOf(signal));
      this.resolveReady();
    });
  }

  override drain(): void {
    this.isStopping = true;
    this.end();
  }

  /** A stop that is cancelled has run out of time, so it waits for the server no longer. */
  override cancel(reason?: unknown): void {
    super.cancel(reason);
    if (this.isStopping) this.patience.abort();
  }

  /** Waits for one of the round trips with which the task ends. */
  protected async lastly(roundTrip: Promise<unknown>): Promise<void> {
    await unlessAborted(roundTrip.catch(ignore), this.patience.signal);
  }

  protected becomeReady(): void {
    if (!this.intake.aborted) this.resolveReady();
  }

  /** Asks for no more messages. With `failure`, the task then fails. */
  protected end(failure?: Error): void {
    this.failure ??= failure;
    this.ending.abort();
  }

  /** What to send for `message`, or `EMPTY`, once reported, if it cannot be read. */
  protected decode(message: { subject: string; data: Uint8Array }): T | typeof EMPTY {
    try {
      const value = decode(message, this.options.codec);
      if (this.topicAt === undefined) return value as T;
      return { topic: message.subject.slice(this.topicAt), value } as T;
    } catch (error) {
      this.drop(error);
      return EMPTY;
    }
  }

  /** Whether a send failed with `error` because the task must end. If not, it drops the message. */
  protected isEnding(error: unknown): boolean {
    const isEnding = error instanceof ClosedError || error instanceof AbortError;
    if (isEnding) this.abort();
    else this.drop(error);
    return isEnding;
  }

  protected drop(error: unknown, count = 1): void {
    this.dropped += count;
    this.report(error, this.name);
  }
}
