// Conditions that pass, and that a task must outlive.

import { jetstream } from '@nats-io/jetstream';
import { headers } from '@nats-io/transport-node';
import { mpsc } from 'ringway';
import { fromNats, toNats } from 'ringway/nats';
import { expect, test } from 'vitest';
import { startLink } from './link.js';
import { collector, failureOf, filled, range, source, startServer, take } from './support.js';

const PULLS = '$JS.API.CONSUMER.MSG.NEXT.JOBS.q';

/** Stands in for a newer server's stream, which answers the first tries with these errors. */
async function refusing(errors) {
  const nc = await (await startServer()).connect();
  const ids = [];
  nc.subscribe('jobs', {
    callback(_, message) {
      const error = errors[ids.push(message.headers.get('Nats-Msg-Id')) - 1];
      message.respond(JSON.stringify({ stream: 'JOBS', seq: 1, error }));
    },
  });
  return { nc, ids };
}

const TOO_MANY = { code: 429, err_code: 10167, description: 'too many requests' };

test.each([
  TOO_MANY,
  { code: 409, err_code: 10158, description: 'duplicate message id is in process' },
  { code: 503, err_code: 10008, description: 'JetStream system temporarily unavailable' },
])('a publish is tried again under the same id after "$description"', async (error) => {
  const { nc, ids } = await refusing([error, error, error]);
  await toNats(source([1]), nc, 'jobs', { jetstream: jetstream(nc) }).done;
  expect(ids).toEqual(Array(4).fill(ids[0]));
});

test('a stream that stays busy uses up the retries', async () => {
  const { nc, ids } = await refusing(Array(9).fill(TOO_MANY));
  const task = toNats(source([1]), nc, 'jobs', { jetstream: jetstream(nc), retries: 2 });
  expect(await failureOf(task.done)).toMatchObject({ unsent: [1], cause: { code: 10167 } });
  expect(ids.length).toBe(2);
});

test('many messages that are refused together are all stored in the end', async () => {
  const { nc, ids } = await refusing(Array(200).fill(TOO_MANY));
  const task = toNats(source(range(3000)), nc, 'jobs', { jetstream: jetstream(nc) });
  await task.done;
  expect([new Set(ids.slice(200)).size, ids.length, task.dropped]).toEqual([3000, 3200, 0]);
});

test('a task beyond max_waiting says so once, and gets its turn', async () => {
  const { consume, addConsumer, js } = await filled([]);
  await addConsumer({ max_waiting: 1 });
  const [one, two] = [collector(), collector()];
  const workers = [consume(1, one), consume(1, two)];
  const errors = () => [...one.errors, ...two.errors].map(({ message }) => message);
  await expect
    .poll(errors, { timeout: 30_000 })
    .toEqual([expect.stringContaining('409 exceeded maxwaiting')]);
  for (const value of '12') await js.publish('jobs', value);
  await expect.poll(() => workers.map(({ rx }) => rx.length), { timeout: 30_000 }).toEqual([1, 1]);
});

test.each([{ max_batch: 2 }, { max_expires: 2e8 }, { max_bytes: 500 }])(
  'a consumer that is changed to %j is read on',
  async (limit) => {
    const { consume, addConsumer, manager } = await filled(range(30));
    await addConsumer();
    const { rx } = consume(8);
    await expect.poll(() => rx.length).toBe(8);
    if (limit.max_bytes === undefined) await manager.consumers.update('JOBS', 'q', limit);
    else {
      // A 2.9 server cannot change this one in place.
      await manager.consumers.delete('JOBS', 'q');
      await addConsumer({ ...limit, deliver_policy: 'by_start_sequence', opt_start_seq: 9 });
    }
    expect(await take(rx, 30)).toEqual(range(30));
  },
);

/** Answers the first pull with this status, as a cluster or a newer server may. */
async function interrupted(code, description) {
  const stream = await filled([]);
  const pulls = stream.nc.subscribe(PULLS)[Symbol.asyncIterator]();
  const consumer = stream.consume(4);
  (await pulls.next()).value.respond('', { headers: headers(code, description) });
  return { ...stream, ...consumer, pulls };
}

test.each(['Leadership Change', 'Server Shutdown', 'Batch Completed'])(
  'a pull that ends with 409 %s is followed by another',
  async (description) => {
    const { pulls, js, rx } = await interrupted(409, description);
    await pulls.next();
    await js.publish('jobs', '1');
    expect(await rx.recv()).toBe(1);
  },
);

test.each([
  [400, 'Bad Request'],
  [409, 'Consumer is push based'],
])('a pull that ends with %i %s fails the task', async (code, description) => {
  const { task } = await interrupted(code, description);
  await expect(task.done).rejects.toThrow(description.toLowerCase());
});

test('a pull that is lost without a word is made again', async () => {
  const { addConsumer, server, js } = await filled([1]);
  await addConsumer({ max_expires: 2e8 });
  const link = await startLink(server);
  const nc = await link.connect();
  const [tx, rx] = mpsc.bounded(1);
  await fromNats(nc, 'jobs', tx, { jetstream: jetstream(nc), queue: 'q' }).ready;
  await expect.poll(() => rx.length).toBe(1);
  await nc.flush();
  Object.assign(link, { isCut: true, sent: 0 });
  rx.tryRecv();
  await expect.poll(() => link.sent, { interval: 5 }).toBeGreaterThan(0);
  link.isCut = false;
  await js.publish('jobs', '2');
  expect(await rx.recv()).toBe(2);
});
