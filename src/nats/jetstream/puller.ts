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
  /** The fewest messages for which requests overlap. */
  Overlap = 16,
  /** What a message's subjects and headers are taken to add to its payload. */
  Overhead = 256,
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

/** Asks a consumer for messages, and counts what it has asked for. */
export class Puller {
  /** Where the requests go. */
  readonly subject: string;
  readonly listener: Listener;
  private readonly inbox: string;
  /** Ends the reply subject of the open requests. A status for earlier ones has another. */
  private serial = 0;
  /** What the open requests have yet to bring, and at what count to ask for more. */
  private messagesLeft = 0;
  private threshold = 0;
  /** Whether requests may overlap, which they do not once the server has had too many. */
  private mayOverlap = true;
  /** The largest message that has come since the latest request, or else before it. */
  private largest = 0;
  private isFresh = true;
  private timer: ReturnType<typeof setTimeout> | undefined = undefined;
  /** A setback that `pull` has yet to give. */
  private setback: Setback | undefined = undefined;
  private resume: (() => void) | undefined = undefined;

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

  /**
   * Has up to `room` messages on their way. Resolves when it is time to ask again, with the reason
   * if the requests failed.
   */
  async pull(room: number): Promise<Setback | undefined> {
    if (this.setback === undefined) {
      this.request(room);
      await new Promise<void>((resolve) => (this.resume = resolve));
    }
    const { setback } = this;
    this.setback = undefined;
    return setback;
  }

  /** Stops waiting for the open requests. */
  finish(setback?: Setback): void {
    clearTimeout(this.timer);
    this.messagesLeft = 0;
    this.setback ??= setback;
    this.resume?.();
  }

  private request(room: number): void {
    const { max_batch, max_bytes, max_expires } = this.consumer.config;
    const bytes = Math.min(max_bytes || Infinity, Pull.MaxBytes);
    // The count should end a request before the bytes do: for a redelivery that does not fit, a 2.9
    // server waits another `ack_wait`, and repeats the message before it.
    const likely = Math.floor(Math.min(bytes / 2, Pull.Bytes) / this.largest);
    const wanted = Math.max(Math.min(room, likely, max_batch || Infinity, Pull.MaxMessages), 1);
    const batch = wanted - this.messagesLeft;
    // Asking again halfway keeps the server working while this thread does.
    const isWorthwhile = this.mayOverlap && batch > 0 && wanted >= Pull.Overlap;
    this.threshold = isWorthwhile ? wanted >> 1 : 0;
    if (batch <= 0) return;
    if (this.messagesLeft === 0) this.serial++;
    const expires = Math.min(max_expires || Infinity, Pull.ExpiresMs * 1e6);
    // A single message is let through whatever its size.
    const request = { batch, max_bytes: batch === 1 ? 0 : bytes, expires };
    const reply = `${this.inbox}.${this.serial}`;
    this.connection.publish(this.subject, JSON.stringify(request), { reply });
    this.messagesLeft = wanted;
    this.isFresh = true;
    this.watch(expires / 1e6 + Pull.GraceMs);
  }

  /** A request that is lost gets no answer. A flush tells that from one that is slow to arrive. */
  private watch(ms: number): void {
    const giveUp = () => {
      if (this.timer !== timer || this.messagesLeft === 0) return;
      this.finish({ text: 'no answer', isFinal: false });
    };
    const timer = setTimeout(() => this.connection.flush().then(giveUp, giveUp), ms);
    clearTimeout(this.timer);
    this.timer = timer;
  }

  private hear(message: Msg): void {
    // A message of the stream has a subject to acknowledge it on. A status has none.
    if (!message.reply) {
      if (message.subject === `${this.inbox}.${this.serial}`) this.hearStatus(message);
      return;
    }
    const size = message.data.length + Pull.Overhead;
    this.largest = this.isFresh ? size : Math.max(this.largest, size);
    this.isFresh = false;
    this.onMessage(message);
    this.count(1);
  }

  private count(messages: number): void {
    this.messagesLeft -= messages;
    if (this.messagesLeft <= 0) this.finish();
    else if (this.messagesLeft <= this.threshold) this.resume?.();
  }

  private hearStatus({ headers }: Msg): void {
    const { code = 0, description = '' } = headers ?? {};
    const reason = code === 503 ? 'no responders' : description.toLowerCase();
    if (code < 400) return;
    const isTooLarge = reason.includes('message size exceeds maxbytes');
    if (isTooLarge) {
      const bytesLeft = Number(headers?.get('Nats-Pending-Bytes') || Pull.MaxBytes);
      this.largest = Math.max(this.largest, bytesLeft);
    }
    if (isTooLarge || code === 404 || code === 408 || reason.includes('batch completed')) {
      this.count(Number(headers?.get('Nats-Pending-Messages') || this.messagesLeft));
      return;
    }
    if (reason.includes('maxwaiting')) this.mayOverlap = false;
    const isFinal = code === 400 || /consumer deleted|consumer is push based/.test(reason);
    this.finish({ text: `${code} ${reason}`, isFinal });
  }
}
