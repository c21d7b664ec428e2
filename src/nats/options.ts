import type { NatsConnection } from '@nats-io/nats-core';
import { checkType, quote } from '../bus/check.js';
import { checkCodec } from '../bus/encoding.js';
import type { ErrorOptions } from '../bus/report.js';
import type { Task, TaskOptions } from '../bus/task.js';
import type { Codec } from '../index.js';

/**
 * What `jetstream(connection)` of `@nats-io/jetstream` returns. It is only outlined here, so that a
 * program on core NATS compiles without that package.
 */
export interface JetStream {
  readonly apiPrefix: string;
  jetstreamManager(): Promise<unknown>;
}

/** What goes in a payload: a message, or for `{ topic, value }` the value alone. */
type Payload<T> = T extends { topic: string; value: infer V } ? V : T;

/** What `toNats` and `fromNats` have in common. */
export interface NatsOptions<T> extends TaskOptions, ErrorOptions {
  /** The format of the payloads. The default is JSON. */
  codec?: Codec<T> | Codec<Payload<T>> | undefined;
  /** Messages are `{ topic, value }`, on the subject `subject.topic`. The default on a topic channel. */
  topics?: boolean | undefined;
  /** Go through JetStream, for delivery at least once. */
  jetstream?: JetStream | undefined;
  /** The name of the task: `'toNats'` or `'fromNats'` by default. */
  name?: string | undefined;
  /** Leave the handle open, however the task ends. */
  preventClose?: boolean | undefined;
}

/** A running `toNats` or `fromNats`. */
export interface NatsTask extends Task<void> {
  /** How many messages it has given up on: refused, undecodable, unconfirmed or over the buffer. */
  readonly dropped: number;
}

export function checkArguments(connection: NatsConnection, options: NatsOptions<unknown>): void {
  if (typeof connection?.subscribe !== 'function' || typeof connection.flush !== 'function') {
    throw new TypeError(`connection must be what connect() resolves to, not ${quote(connection)}`);
  }
  checkType('options', options, 'object');
  const { codec, jetstream } = options;
  if (jetstream !== undefined && typeof jetstream?.jetstreamManager !== 'function') {
    throw new TypeError(
      `jetstream must be jetstream(connection), from @nats-io/jetstream, not ${quote(jetstream)}`,
    );
  }
  checkCodec(codec as Codec<unknown> | undefined);
}

/** Throws unless the option called `name` is absent, or a whole number from `min` up. */
export function checkCount(name: string, value: number | undefined, min: number): void {
  if (value === undefined || (Number.isSafeInteger(value) && value >= min)) return;
  throw new RangeError(`${name} must be a whole number from ${min} up, not ${quote(value)}`);
}
