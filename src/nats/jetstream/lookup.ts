// Finding a stream and a consumer. The user's client does the talking, so nothing is imported.

import type { ConsumerConfig, JetStreamClient } from '@nats-io/jetstream';
import { quote } from '../subject.js';

/** The names of the streams that store `subject`. A server without JetStream has none. */
export async function streamsFor(client: JetStreamClient, subject: string): Promise<string[]> {
  const { streams } = await client.jetstreamManager(false);
  try {
    return await streams.names(subject).next();
  } catch (error) {
    if ((error as Error).name === 'JetStreamNotEnabled') return [];
    throw error;
  }
}

export function noStream(subject: string, options?: ErrorOptions): Error {
  return new Error(
    `No stream stores ${quote(subject)}. Create one first, on a server that has JetStream enabled`,
    options,
  );
}

/** A durable pull consumer. */
export interface Consumer {
  readonly stream: string;
  readonly name: string;
  config: ConsumerConfig;
  /** False if it may deliver subjects that were not asked for. */
  readonly isFiltered: boolean;
}

/** The durable consumer called `name`, which is created if there is none. */
export async function openConsumer(
  client: JetStreamClient,
  filter: string,
  name: string,
  given: string | undefined,
): Promise<Consumer> {
  const stream = given ?? (await findStream(client, filter));
  const { consumers, streams } = await client.jetstreamManager(false);
  const { config } = await consumers.info(stream, name).catch((cause) => {
    if (cause.name === 'StreamNotFoundError') {
      throw new Error(`There is no stream called ${quote(stream)}`, { cause });
    }
    if (cause.name !== 'ConsumerNotFoundError') throw cause;
    const wanted = { durable_name: name, ack_policy: 'explicit', filter_subject: filter } as const;
    return consumers.add(stream, wanted);
  });
  let subjects = config.filter_subject ? [config.filter_subject] : config.filter_subjects;
  // Who names the stream may not be allowed to ask about it, and a mirror has no subjects to tell.
  if (given === undefined) subjects ??= (await streams.info(stream)).config.subjects ?? [];
  const consumer = { stream, name, config, isFiltered: subjects !== undefined };
  if (config.deliver_subject)
    throw unfit(consumer, 'is a push consumer, and must be a pull consumer');
  if (config.ack_policy !== 'explicit')
    throw unfit(consumer, 'must have the ack_policy "explicit"');
  if (subjects === undefined || (subjects.length === 1 && subjects[0] === filter)) return consumer;
  throw readsOthers(consumer, subjects, filter);
}

/** Reads the consumer's settings again. */
export async function refresh(client: JetStreamClient, consumer: Consumer): Promise<void> {
  const { consumers } = await client.jetstreamManager(false);
  consumer.config = (await consumers.info(consumer.stream, consumer.name)).config;
}

export function readsOthers(consumer: Consumer, subjects: string[], filter: string): Error {
  const others = subjects.map(quote).join(' and ');
  return unfit(consumer, `reads ${others}, not ${quote(filter)}. Use another queue`);
}

export function unfit({ name, stream }: Consumer, fault: string, options?: ErrorOptions): Error {
  return new Error(`The consumer ${quote(name)} of the stream ${quote(stream)} ${fault}`, options);
}

async function findStream(client: JetStreamClient, filter: string): Promise<string> {
  const [stream, another] = await streamsFor(client, filter).catch((cause) => {
    if (cause.cause?.name !== 'PermissionViolationError') throw cause;
    const text = `This user may not list streams, so the stream option must name one: ${cause.message}`;
    throw new Error(text, { cause });
  });
  if (stream === undefined) throw noStream(filter);
  if (another === undefined) return stream;
  throw new Error(`${quote(filter)} spans several streams. Use a fromNats for each`);
}
