// Finding a stream and a consumer. The user's client does the talking, so nothing is imported.

import type { Consumer, ConsumerConfig, JetStreamClient } from '@nats-io/jetstream';
import { quote } from './subject.js';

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

export function noStream(subject: string): Error {
  return new Error(
    `No stream stores ${quote(subject)}. Create one first, on a server that has JetStream enabled`,
  );
}

/** The durable consumer called `name`, which is created if there is none. */
export async function openConsumer(
  client: JetStreamClient,
  filter: string,
  name: string,
): Promise<Consumer> {
  const [stream, another] = await streamsFor(client, filter);
  if (stream === undefined) throw noStream(filter);
  if (another !== undefined) {
    throw new Error(`${quote(filter)} spans several streams. Use a fromNats for each`);
  }
  const { consumers, streams } = await client.jetstreamManager(false);
  const { config } = await consumers.info(stream, name).catch((error) => {
    if (error.name !== 'ConsumerNotFoundError') throw error;
    const wanted = { durable_name: name, ack_policy: 'explicit', filter_subject: filter } as const;
    return consumers.add(stream, wanted);
  });
  const subjects =
    config.filter_subjects ??
    (config.filter_subject
      ? [config.filter_subject]
      : (await streams.info(stream)).config.subjects);
  const fault = faultIn(config, subjects ?? [], filter);
  if (fault === undefined) return client.consumers.get(stream, name);
  throw new Error(`The consumer ${quote(name)} of the stream ${quote(stream)} ${fault}`);
}

function faultIn(config: ConsumerConfig, subjects: string[], filter: string): string | undefined {
  if (config.deliver_subject) return 'is a push consumer, and must be a pull consumer';
  if (config.ack_policy !== 'explicit') return 'must have the ack_policy "explicit"';
  if (subjects.length === 1 && subjects[0] === filter) return undefined;
  return `reads ${subjects.map(quote).join(' and ')}, not ${quote(filter)}. Use another queue`;
}
