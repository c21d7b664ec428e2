// JetStream: at least once. The stream confirms each publish, and keeps a message until it is acked.

import type { Consumer, JetStreamClient, JsMsg } from '@nats-io/jetstream';
import { ignore } from '../bus/report.js';
import { onAbort } from '../bus/signal.js';
import { EMPTY } from '../index.js';
import { isAnswered } from './connection.js';
import { Publisher } from './publisher.js';
import { noStream, openConsumer, streamsFor } from './stream.js';
import { quote } from './subject.js';
import { Subscriber } from './subscriber.js';

const enum Publish {
  Retries = 10,
  /** The digits of a message's number in its id, so that every id has the same size. */
  Digits = 11,
  /** The server's code for a message over the stream's `max_msg_size`. */
  TooLarge = 10054,
}

const enum Pull {
  MaxMessages = 256,
  /** How long a pull waits at the server for messages. */
  ExpiresMs = 5000,
  /** The longest pause before another look at a full channel. */
  FullMs = 32,
  /** The pause after a pull that the server cut short. */
  InterruptedMs = 250,
}

/** Gives each message an id, by which the stream ignores the client's second try at it. */
export class StreamPublisher extends Publisher {
  private readonly idPrefix = crypto.getRandomValues(new BigUint64Array(2)).join('.');
  protected readonly overhead = `NATS/1.0\r\nNats-Msg-Id: ${this.messageId(0)}\r\n\r\n`.length;

  private get client(): JetStreamClient {
    return this.options.jetstream as JetStreamClient;
  }

  /** The client takes a missing stream for an outage, and would say so only after its retries. */
  protected async prepare(): Promise<void> {
    const subject = this.options.topics ? `${this.subject}.>` : this.subject;
    // A user may be allowed to publish but not to list the streams.
    const streams = await streamsFor(this.client, subject).catch(ignore);
    if (streams?.length === 0) throw noStream(subject);
  }

  protected publish(id: number, subject: string, payload: Uint8Array): void {
    const options = { msgID: this.messageId(id), retries: this.options.retries ?? Publish.Retries };
    this.client.publish(subject, payload, options).then(
      () => this.confirm([id]),
      (cause) => {
        const text = `JetStream did not confirm a message on ${quote(subject)}: ${cause.message}`;
        if (cause.code === Publish.TooLarge) this.drop([id], new Error(text, { cause }));
        else this.fail([id], new Error(text, { cause }));
      },
    );
  }

  private messageId(id: number): string {
    return `${this.idPrefix}.${id.toString(36).padStart(Publish.Digits, '0')}`;
  }
}

/** Pulls as many messages as the channel has room for, and acks each once the channel has it. */
export class StreamSubscriber<T> extends Subscriber<T> {
  private get isRunning(): boolean {
    const { signal, tx, connection } = this;
    return !(signal.aborted || tx.isClosed || connection.isClosed() || connection.isDraining());
  }

  protected async receive(): Promise<void> {
    const { connection, options } = this;
    const client = options.jetstream as JetStreamClient;
    const consumer = await openConsumer(client, this.filter, options.queue as string);
    const { max_batch, max_expires } = (await consumer.info(true)).config;
    const most = Math.min(max_batch || Infinity, Pull.MaxMessages);
    const expires = Math.min((max_expires || Infinity) / 1e6, Pull.ExpiresMs);
    this.becomeReady();
    for (let room = await this.room(); this.isRunning; room = await this.room()) {
      try {
        await this.pull(consumer, Math.min(room, most), expires);
      } catch (error) {
        if (this.isRunning) await this.outlast(error, consumer);
      }
    }
    // So that the server has every ack by the time the task is done.
    await isAnswered(connection, connection.flush());
  }

  /** Waits until the channel has room. A sender has no way to wait for that without sending. */
  private async room(): Promise<number> {
    const { tx } = this;
    // A topic's sender is never full, but its length is that of the fullest mailbox.
    const isFull = () => tx.isFull || tx.length >= tx.capacity;
    for (let ms = 1; isFull() && tx.capacity > 0 && this.isRunning; ms *= 2) {
      await pause(Math.min(ms, Pull.FullMs));
    }
    return Math.max(tx.capacity - tx.length, 1);
  }

  private async pull(consumer: Consumer, count: number, expires: number): Promise<void> {
    const messages = await consumer.fetch({ max_messages: count, expires });
    const release = onAbort(this.signal, () => messages.stop());
    try {
      for await (const message of messages) await this.deliver(message);
    } finally {
      release();
    }
  }

  private async deliver(message: JsMsg): Promise<void> {
    const value = this.decode(message);
    if (value === EMPTY) return message.term();
    try {
      await this.tx.send(value, { signal: this.signal });
    } catch (error) {
      return this.isEnding(error) ? message.nak() : message.term();
    }
    message.ack();
  }

  /** Throws `error`, unless it only says that the server went away during a pull. */
  private async outlast(error: unknown, consumer: Consumer): Promise<void> {
    const outage = /heartbeats missed|no responders|server shutdown|leadership change/i;
    if (!outage.test((error as Error).message)) throw error;
    await pause(Pull.InterruptedMs);
    // A consumer that was deleted is just as silent.
    await consumer.info().catch((failure) => {
      if (failure.name.endsWith('NotFoundError')) throw failure;
    });
  }
}

function pause(ms: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, ms));
}
