import type { NatsConnection } from '@nats-io/nats-core';
import { ignore, type Report, reporterOf } from '../bus/report.js';
import { Job } from '../bus/task.js';
import { AbortError, ClosedError, EMPTY, type Sender } from '../index.js';
import { closedError } from './connection.js';
import type { NatsOptions, NatsTask } from './options.js';
import { decode } from './payload.js';
import { topicsUnder } from './subject.js';

/** Options for `fromNats`. */
export interface FromNatsOptions<T = unknown> extends NatsOptions<T> {
  /**
   * Tasks with the same `queue` share the messages, each to one of them. It is a queue group, or
   * with JetStream, which requires it, the name of a durable consumer.
   */
  queue?: string | undefined;
  /** On core NATS, how many messages may wait for room in the channel: 8,192 by default. */
  buffer?: number | undefined;
}

/** A running `fromNats`. */
export interface FromNatsTask extends NatsTask {
  /** Resolves once the server knows of the subscription. If the task ends first, settles as `done`. */
  readonly ready: Promise<void>;
}

/** Turns messages into a channel's values, and closes the channel. Subclasses get the messages. */
export abstract class Subscriber<T> extends Job<void> implements FromNatsTask {
  dropped = 0;
  readonly ready: Promise<void>;
  protected becomeReady!: () => void;
  private failReady!: (error: unknown) => void;
  /** The subject to subscribe to. */
  protected readonly filter: string;
  /** Where the topic starts in a message's subject, if the channel carries topics. */
  private readonly topicAt: number | undefined;
  private readonly report: Report;

  constructor(
    protected readonly connection: NatsConnection,
    subject: string,
    protected readonly tx: Sender<T>,
    protected readonly options: FromNatsOptions,
  ) {
    super(options.name ?? 'fromNats', options);
    this.report = reporterOf(options);
    const topics = options.topics ? topicsUnder(subject) : undefined;
    this.filter = topics?.filter ?? subject;
    this.topicAt = topics?.topicAt;
    this.ready = new Promise((resolve, reject) => {
      this.becomeReady = resolve;
      this.failReady = reject;
    });
    // A failure that nobody awaits is raised once, by `done`.
    this.ready.catch(ignore);
  }

  /** Delivers messages until `signal` is aborted or the connection closes. */
  protected abstract receive(): Promise<void>;

  begin(): this {
    const { connection, tx, signal, options } = this;
    return this.start(async () => {
      // This wait cannot be called off, so it is only for a handle that the task will close.
      if (!options.preventClose) tx.closed().then(() => this.abort());
      try {
        if (!signal.aborted) await this.receive();
        const error = connection.isClosed() ? await closedError(connection) : undefined;
        if (error?.cause !== undefined && !signal.aborted) throw error;
      } catch (error) {
        if (!options.preventClose) tx.close(error);
        this.failReady(error);
        throw error;
      }
      if (!options.preventClose) tx.close();
      this.becomeReady();
    });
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
