import type { NatsConnection } from '@nats-io/nats-core';
import { checkEnd } from '../bus/check.js';
import type { Receiver, Sender } from '../index.js';
import { CorePublisher } from './core/publisher.js';
import { CoreSubscriber } from './core/subscriber.js';
import type { Delivery } from './jetstream/delivery.js';
import { StreamPublisher } from './jetstream/publisher.js';
import { StreamSubscriber } from './jetstream/subscriber.js';
import { checkArguments, checkCount, type JetStream, type NatsTask } from './options.js';
import type { ToNatsOptions } from './publisher.js';
import { checkSubject } from './subject.js';
import type { FromNatsOptions, FromNatsTask, SubscriberOptions } from './subscriber.js';

/**
 * Starts a task that publishes what `rx` receives on `subject`. It is done when `rx` closes and the
 * server has confirmed the rest. A message that cannot be published goes to `onError`, in the
 * error's `unsent`. Cancelling it waits for those in flight and leaves the unread ones in `rx`.
 */
export function toNats<T>(
  rx: Receiver<T>,
  connection: NatsConnection,
  subject: string,
  options: ToNatsOptions<NoInfer<T>> = {},
): NatsTask {
  checkEnd('rx', rx, 'receiver');
  checkArguments(connection, options);
  checkSubject('subject', subject, false);
  checkCount('inFlight', options.inFlight, 1);
  checkCount('retries', options.retries, 1);
  const topics = options.topics ?? 'subscribePattern' in rx;
  const Kind = options.jetstream ? StreamPublisher : CorePublisher;
  return new Kind(rx, connection, subject, { ...options, topics }).begin();
}

/**
 * Starts a task that sends the messages of a stream to `tx`, each as a `Delivery`. The stream keeps
 * a message until your code calls its `ack`, and delivers it again if this process ends first.
 */
export function fromNats<T>(
  connection: NatsConnection,
  subject: string,
  tx: Sender<Delivery<T>>,
  options: FromNatsOptions<NoInfer<T>> & { jetstream: JetStream; manualAck: true },
): FromNatsTask;
/**
 * Starts a task that sends the messages on `subject` to `tx`, until it is cancelled or the channel
 * or the connection closes, and then closes `tx`. A message that cannot be read goes to `onError`.
 */
export function fromNats<T>(
  connection: NatsConnection,
  subject: string,
  tx: Sender<T>,
  options?: FromNatsOptions<NoInfer<T>> & { manualAck?: false | undefined },
): FromNatsTask;
export function fromNats(
  connection: NatsConnection,
  subject: string,
  tx: Sender<never>,
  options: SubscriberOptions = {},
): FromNatsTask {
  checkArguments(connection, options);
  checkSubject('subject', subject, true);
  checkEnd('tx', tx, 'sender');
  checkCount('buffer', options.buffer, 0);
  checkCount('bufferBytes', options.bufferBytes, 0);
  const { queue, jetstream, stream } = options;
  if (queue !== undefined) checkSubject('queue', queue, false);
  if (jetstream && (queue === undefined || /[./\\]/.test(queue))) {
    throw new RangeError(
      'With jetstream, the queue option must name a durable consumer, without ".", "/" or "\\"',
    );
  }
  if (jetstream && stream !== undefined) {
    checkSubject('stream', stream, false);
    if (/[./\\]/.test(stream)) throw new RangeError('The name of a stream has no ".", "/" or "\\"');
  }
  if (options.manualAck && !jetstream) throw new TypeError('manualAck needs the jetstream option');
  if (options.manualAck && ('transfer' in tx || 'publish' in tx)) {
    throw new TypeError(
      'With manualAck, tx cannot be shared or a topic: a Delivery stays in its thread, and must reach a receiver',
    );
  }
  const topics = options.topics ?? 'publish' in tx;
  const Kind = jetstream ? StreamSubscriber : CoreSubscriber;
  return new Kind(connection, subject, tx, { ...options, topics }).begin();
}
