// The pull protocol of ADR-13 and ADR-37. The client's `fetch` and `consume` limit a pull by count or
// by bytes but not both, and `fetch` takes every warning for a failure.

import type { Msg, NatsConnection } from '@nats-io/nats-core';
import { Listener } from '../listener.js';
import { uniqueName } from '../subject.js';
import type { Consumer } from './lookup.js';

const enum Pull {
  MaxMessages = 256,
  /** What a pull should bring, going by the last one's sizes, and what it may bring at most. */
  Bytes = 1024 * 1024,
  MaxBytes = 2 * 1024 * 1024 + 65536,
  /** How long a pull waits at the server for messages, and how much longer for its answer. */
  ExpiresMs = 5000,
  GraceMs = 1000,
}

/** Why a pull was cut short. */
export interface Setback {
  readonly text: string;
  /** Whether no later pull will do better. */
  readonly isFinal: boolean;
}

/** Asks a consumer for messages, one request at a time. */
export class Puller {
  /** Where the requests go. */
  readonly subject: string;
  readonly listener: Listener;
  private readonly inbox: string;
  /** The number of the latest request, which ends its reply subject. */
  private serial = 0;
  /** What that request has yet to bring. */
  private messagesLeft = 0;
  private bytesLeft = 0;
  private received = 0;
  /** The largest message of the latest request that brought any. */
  private largest = 0;
  private timer: ReturnType<typeof setTimeout> | undefined = undefined;
  private settle: ((setback?: Setback) => void) | undefined = undefined;

  constructor(
    private readonly connection: NatsConnection,
    apiPrefix: string,
    private readonly consumer: Consumer,
    private readonly onMessage: (message: Msg) => void,
    onEnd: (error?: Error) => void,
  ) {
    this.subject = `${apiPrefix}.CONSUMER.MSG.NEXT.${consumer.stream}.${consumer.name}`;
    const { options } = connection as { options?: { inboxPrefix?: string } };
    this.inbox = `${options?.inboxPrefix || '_INBOX'}.${uniqueName()}`;
    const hear = (message: Msg) => this.hear(message);
    this.listener = new Listener(connection, `${this.inbox}.*`, undefined, hear, onEnd);
  }

  /** Asks for up to `room` messages. Resolves once no more will come, with the reason if it is news. */
  pull(room: number): Promise<Setback | undefined> {
    const { max_batch, max_bytes, max_expires } = this.consumer.config;
    const bytes = Math.min(max_bytes || Infinity, Pull.MaxBytes);
    // The count should end a pull before the bytes do: for a redelivery that does not fit, a 2.9
    // server waits another `ack_wait`, and repeats the message before it.
    const likely = Math.floor(Math.min(bytes / 2, Pull.Bytes) / this.largest);
    const batch = Math.max(Math.min(room, likely, max_batch || Infinity, Pull.MaxMessages), 1);
    const expires = Math.min(max_expires || Infinity, Pull.ExpiresMs * 1e6);
    // A single message is let through whatever its size.
    const request = { batch, max_bytes: batch === 1 ? 0 : bytes, expires };
    const reply = `${this.inbox}.${++this.serial}`;
    this.connection.publish(this.subject, JSON.stringify(request), { reply });
    this.messagesLeft = batch;
    this.bytesLeft = request.max_bytes || Infinity;
    this.received = 0;
    this.watch(expires / 1e6 + Pull.GraceMs);
    return new Promise((resolve) => {
      this.settle = resolve;
    });
  }

  /** Stops waiting for the latest request. */
  finish(setback?: Setback): void {
    clearTimeout(this.timer);
    this.settle?.(setback);
    this.settle = undefined;
  }

  /** A request that is lost gets no answer. A flush tells that from one that is slow to arrive. */
  private watch(ms: number): void {
    const { serial } = this;
    const giveUp = () => {
      if (this.serial === serial) this.finish({ text: 'no answer', isFinal: false });
    };
    this.timer = setTimeout(() => this.connection.flush().then(giveUp, giveUp), ms);
  }

  private hear(message: Msg): void {
    // A message of the stream has a subject to acknowledge it on. A status has none.
    if (!message.reply) {
      if (message.subject === `${this.inbox}.${this.serial}`) this.hearStatus(message);
      return;
    }
    // The size as the server counts it. The client's own consumers use this method too.
    const size = (message as Msg & { size(): number }).size();
    this.largest = this.received++ === 0 ? size : Math.max(this.largest, size);
    this.bytesLeft -= size;
    this.onMessage(message);
    if (--this.messagesLeft === 0 || this.bytesLeft === 0) this.finish();
  }

  private hearStatus({ headers }: Msg): void {
    const { code = 0, description = '' } = headers ?? {};
    if (code < 400) return;
    const reason = code === 503 ? 'no responders' : description.toLowerCase();
    if (reason.includes('message size exceeds maxbytes')) {
      this.largest = Math.max(this.largest, this.bytesLeft);
      this.finish();
    } else if (code === 404 || code === 408 || reason.includes('batch completed')) {
      this.finish();
    } else {
      const isFinal = code === 400 || /consumer deleted|consumer is push based/.test(reason);
      this.finish({ text: `${code} ${reason}`, isFinal });
    }
  }
}
