import type { NatsConnection } from '@nats-io/nats-core';
import type { Receiver } from '../../index.js';
import { closedError, isAnswered, onStatus, violationIn, whenConnected } from '../connection.js';
import { type Parcel, Publisher, type ToNatsOptions } from '../publisher.js';
import { quote } from '../subject.js';

const enum Flush {
  PatienceMs = 1000,
}

const NOTHING = /* @__PURE__ */ new Uint8Array(0);

/** Has a flush confirm what it publishes, which also bounds the client's own buffer. */
export class CorePublisher extends Publisher {
  protected readonly overhead = 0;
  /** What has been published since the last flush that was answered. */
  private readonly unflushed: Parcel[] = [];
  /** The subjects that the server has forbidden since that flush, with its errors. */
  private readonly forbidden = new Map<string, Error>();
  private isFlushing = false;

  constructor(
    rx: Receiver<unknown>,
    connection: NatsConnection,
    subject: string,
    options: ToNatsOptions,
  ) {
    super(rx, connection, subject, options, Flush.PatienceMs);
  }

  protected publish(parcel: Parcel): void {
    this.connection.publish(parcel.subject, parcel.payload);
    // There is no second try, so the bytes need not outlive their write.
    parcel.payload = NOTHING;
    this.unflushed.push(parcel);
  }

  protected override endBurst(): void {
    if (!this.isFlushing) this.flush();
  }

  private async flush(): Promise<void> {
    const { connection, unflushed } = this;
    this.isFlushing = true;
    const release = onStatus(connection, (status) => {
      const error = violationIn(status, 'publish');
      if (error !== undefined) this.forbidden.set(error.subject, error);
    });
    while (unflushed.length > 0) {
      const count = unflushed.length;
      if (await isAnswered(connection, connection.flush())) this.settle(unflushed.splice(0, count));
      else await this.outlast();
    }
    release();
    this.forbidden.clear();
    this.isFlushing = false;
  }

  /** The server has read these, and has already objected to any that it forbids. */
  private settle(parcels: Parcel[]): void {
    const { forbidden, unflushed } = this;
    let allowed = parcels;
    for (const [subject, cause] of forbidden) {
      const refused = allowed.filter((parcel) => parcel.subject === subject);
      // The objection may have been to a later message, which the next flush covers.
      if (!unflushed.some((parcel) => parcel.subject === subject)) forbidden.delete(subject);
      if (refused.length === 0) continue;
      allowed = allowed.filter((parcel) => parcel.subject !== subject);
      const text = `The server forbids this user to publish on ${quote(subject)}`;
      this.drop(refused, new Error(text, { cause }));
    }
    this.confirm(allowed);
  }

  /**
   * The client empties its buffer at each attempt to reconnect. The messages stay in flight until it
   * succeeds, so that the rest wait in the channel.
   */
  private async outlast(): Promise<void> {
    const { connection, unflushed } = this;
    await whenConnected(connection, this.signal);
    if (connection.isClosed()) {
      const error = await closedError(connection);
      this.fail(unflushed.splice(0), error);
    } else {
      const text = `The NATS connection broke before ${unflushed.length} messages were confirmed`;
      this.drop(unflushed.splice(0), new Error(text));
    }
  }
}
