import type { JetStreamClient } from '@nats-io/jetstream';
import type { NatsConnection } from '@nats-io/nats-core';
import type { Receiver } from '../../index.js';
import { type Parcel, Publisher, type ToNatsOptions } from '../publisher.js';
import { quote, uniqueName } from '../subject.js';
import { backoff, pause } from '../timing.js';
import { Coverage } from './coverage.js';
import { isBusy, isTimeout, isTooLarge, isUnheard } from './errors.js';
import { noStream } from './lookup.js';

const enum Publish {
  Retries = 10,
  /** How many unanswered tries show that a subject which no stream lists is not mapped to one. */
  Strikes = 3,
  /** The digits of a message's number in its id, so that every id has the same size. */
  Digits = 11,
  /** The client's default, and the part of its timeout that a confirmation should take at most. */
  TimeoutMs = 5000,
  Patience = 4,
}

/** Gives each message an id, by which the stream ignores a second try at it. */
export class StreamPublisher extends Publisher {
  private readonly idPrefix = uniqueName();
  protected readonly overhead = `NATS/1.0\r\nNats-Msg-Id: ${this.messageId(0)}\r\n\r\n`.length;
  private readonly client = this.options.jetstream as JetStreamClient;
  private readonly coverage = new Coverage(this.client);
  /** The messages whose first try failed, with its error. They go again as the window allows. */
  private readonly stalled = new Map<Parcel, Error>();

  constructor(
    rx: Receiver<unknown>,
    connection: NatsConnection,
    subject: string,
    options: ToNatsOptions,
  ) {
    const timeout = (options.jetstream as Partial<JetStreamClient>).getOptions?.().timeout;
    super(rx, connection, subject, options, (timeout || Publish.TimeoutMs) / Publish.Patience);
  }

  protected publish(parcel: Parcel): void {
    this.attempt(parcel).then(
      () => this.stored(parcel),
      (cause) => this.stall(parcel, cause),
    );
  }

  protected override land(parcels: Parcel[]): void {
    super.land(parcels);
    if (this.stalled.size > 0) this.resend();
  }

  /** One try. The client's own retries would all go at once, behind the ones that timed out. */
  private attempt({ id, subject, payload }: Parcel): Promise<unknown> {
    // The client makes errors for each request in case it fails. Their traces would show only this
    // task, and take a third of the time.
    const { stackTraceLimit } = Error;
    Reflect.set(Error, 'stackTraceLimit', 0);
    try {
      return this.client.publish(subject, payload, { msgID: this.messageId(id), retries: 1 });
    } finally {
      Reflect.set(Error, 'stackTraceLimit', stackTraceLimit);
    }
  }

  private stored(parcel: Parcel): void {
    this.coverage.add(parcel.subject);
    this.confirm([parcel]);
  }

  private stall(parcel: Parcel, cause: Error): void {
    if (!isPassing(cause) || this.effort.signal.aborted) {
      this.refused(parcel, cause);
      return;
    }
    if (!isUnheard(cause)) this.window.collapse();
    this.window.leave(parcel);
    this.stalled.set(parcel, cause);
    this.land([]);
  }

  private resend(): void {
    for (const [parcel, cause] of this.stalled) {
      if (!this.window.isOpen) return;
      this.stalled.delete(parcel);
      this.window.enter(parcel);
      this.retry(parcel, cause);
    }
  }

  private async retry(parcel: Parcel, first: Error): Promise<void> {
    const { signal } = this.effort;
    const retries = this.options.retries ?? Publish.Retries;
    let cause = first;
    // `resend` is still running, and must not be entered again for each message that gives up.
    await undefined;
    for (let tries = 1, strikes = 0; isPassing(cause) && !signal.aborted; tries++) {
      const isOutside = !isBusy(cause) && (await this.coverage.excludes(parcel.subject));
      strikes = isOutside ? strikes + 1 : 0;
      if (strikes === Math.min(retries, Publish.Strikes)) return this.outside(parcel, cause);
      if (tries === retries) break;
      await pause(backoff(tries), signal);
      if (signal.aborted) break;
      try {
        parcel.sentAt = performance.now();
        await this.attempt(parcel);
        return this.stored(parcel);
      } catch (error) {
        cause = error as Error;
      }
    }
    // Where the streams cannot be listed, that other topics were stored has to do as evidence.
    const isOddTopic = this.coverage.isAny && !this.coverage.has(parcel.subject);
    if (isOddTopic && isUnheard(cause) && !signal.aborted) return this.outside(parcel, cause);
    this.refused(parcel, cause);
  }

  /** No stream stores this message's subject. That ends the task unless other topics are stored. */
  private async outside(parcel: Parcel, cause: Error): Promise<void> {
    const { coverage, options, subject } = this;
    if (!options.topics) this.fail([parcel], noStream(subject, { cause }));
    else if (coverage.isAny || !(await coverage.excludes(`${subject}.>`))) {
      this.drop([parcel], noStream(parcel.subject, { cause }));
    } else this.fail([parcel], noStream(`${subject}.>`, { cause }));
  }

  private refused(parcel: Parcel, cause: Error): void {
    // The client's words for this are that JetStream is not enabled, which is seldom the reason.
    const reason = isUnheard(cause) ? 'no stream answers on that subject' : cause.message;
    const text = `JetStream did not confirm a message on ${quote(parcel.subject)}: ${reason}`;
    if (isTooLarge(cause)) this.drop([parcel], new Error(text, { cause }));
    else this.fail([parcel], new Error(text, { cause }));
  }

  private messageId(id: number): string {
    return `${this.idPrefix}.${id.toString(36).padStart(Publish.Digits, '0')}`;
  }
}

function isPassing(error: Error): boolean {
  return isTimeout(error) || isUnheard(error) || isBusy(error);
}
