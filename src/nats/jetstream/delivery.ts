import type { Msg } from '@nats-io/nats-core';
import { quote } from '../../bus/check.js';
import { ACK, type Acks, nakAfter, TERM } from './acks.js';

const enum Delay {
  /** The server counts nanoseconds in 63 bits. This is about 30 years. */
  MaxMs = 1e12,
}

/**
 * A message of a stream, which the server keeps until it is acknowledged. Only the first of `ack`,
 * `nak` and `term` counts. `using` calls `nak` for one that has had none of them.
 */
export interface Delivery<T = unknown> extends Disposable {
  /** The message: with the `topics` option, `{ topic, value }`. */
  readonly value: T;
  /** The subject that it is stored under. */
  readonly subject: string;
  /** Its number in the stream, which is the same each time that it is delivered. */
  readonly sequence: number;
  /** How many times the server has delivered it: 1 the first time. */
  readonly deliveryCount: number;
  /** Says that it has been handled. */
  ack(): void;
  /** Has it delivered again, to any task of the queue: at once, or after `delay` milliseconds. */
  nak(delay?: number): void;
  /** Gives it up for good. */
  term(): void;
}

/** Where the fields are in the subject that a message is acknowledged on, after ADR-15. */
function originOf(reply: string): { stream: string; name: string; count: number; at: number } {
  const parts = reply.split('.');
  // The longer form has a domain and an account after `$JS.ACK`.
  const [stream, name, count, at] = parts.slice(parts.length === 9 ? 2 : 4);
  return { stream, name, count: Number(count), at: Number(at) };
}

/** Whether `subject` is one on which this consumer's messages are acknowledged. */
export function isAckFor(consumer: { stream: string; name: string }, subject: string): boolean {
  const { stream, name } = originOf(subject);
  return subject.startsWith('$JS.ACK.') && stream === consumer.stream && name === consumer.name;
}

export class StreamDelivery<T> implements Delivery<T> {
  // Truly private, so that logging a delivery does not print the connection and its credentials.
  readonly #message: Msg;
  #acks: Acks | undefined;

  constructor(
    readonly value: T,
    message: Msg,
    acks: Acks,
  ) {
    this.#message = message;
    this.#acks = acks;
  }

  get subject(): string {
    return this.#message.subject;
  }

  get sequence(): number {
    return originOf(this.#message.reply as string).at;
  }

  get deliveryCount(): number {
    return originOf(this.#message.reply as string).count;
  }

  ack(): void {
    this.#answer(ACK);
  }

  nak(delay = 0): void {
    if (typeof delay !== 'number' || !(delay >= 0 && delay <= Delay.MaxMs)) {
      throw new RangeError(`delay must be from 0 to ${Delay.MaxMs} ms, not ${quote(delay)}`);
    }
    this.#answer(nakAfter(delay));
  }

  term(): void {
    this.#answer(TERM);
  }

  [Symbol.dispose](): void {
    this.nak();
  }

  #answer(answer: Uint8Array): void {
    this.#acks?.answer(this.#message, answer);
    this.#acks?.gather();
    this.#acks = undefined;
  }
}
