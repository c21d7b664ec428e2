// Channels and queues in one thread. Each peer is imported only in its own process.
import { once } from 'node:events';
import { PassThrough } from 'node:stream';
import { mpmc, mpsc, spsc } from 'ringway';
import { payloadOf } from '../harness/payloads.js';
import { times } from '../harness/threads.js';
import type { Options, Round, With } from '../types.js';

/** A producer that awaits `send` beside a consumer that awaits `receive`. */
function awaiting(
  options: Options,
  send: (value: unknown) => Promise<unknown>,
  receive: () => Promise<unknown>,
): Round {
  const { make, digest } = payloadOf(options);
  async function produce(count: number) {
    for (let i = 0; i < count; i++) await send(make(i));
  }
  async function consume(count: number) {
    let sum = 0;
    for (let i = 0; i < count; i++) sum = (sum + digest(await receive())) | 0;
    return { count, sum };
  }
  return async (count) => (await Promise.all([produce(count), consume(count)]))[1];
}

export function ringway(options: Options) {
  const [tx, rx] = spsc.bounded(options.capacity);
  const send = (value: unknown) => tx.send(value);
  return awaiting(options, send, () => rx.recv());
}

export async function asyncChannel(options: Options) {
  const { Channel } = await import('async-channel');
  const channel = new Channel(options.capacity);
  const send = (value: unknown) => channel.push(value);
  return awaiting(options, send, () => channel.get());
}

export async function csp(options: Options) {
  const channel = (await import('@thi.ng/csp')).channel(options.capacity);
  const send = (value: unknown) => channel.write(value);
  return awaiting(options, send, () => channel.read());
}

/** Two fibers, with no promise between them. */
export async function effect(options: Options): Promise<Round> {
  const [Effect, Queue] = await Promise.all([import('effect/Effect'), import('effect/Queue')]);
  const { make, digest } = payloadOf(options);
  const queue = await Effect.runPromise(Queue.bounded(options.capacity));
  function* produce(count: number) {
    for (let i = 0; i < count; i++) yield* Queue.offer(queue, make(i));
  }
  function* consume(count: number) {
    let sum = 0;
    for (let i = 0; i < count; i++) sum = (sum + digest(yield* Queue.take(queue))) | 0;
    return { count, sum };
  }
  return async (count) => {
    const fibers = [Effect.gen(() => produce(count)), Effect.gen(() => consume(count))] as const;
    return (await Effect.runPromise(Effect.all(fibers, { concurrency: 2 })))[1];
  };
}

/** The writer waits only for 'drain'. Each of the stream's two buffers has half the capacity. */
export function nodeStream(options: Options): Round {
  const { make, digest } = payloadOf(options);
  const stream = new PassThrough({ objectMode: true, highWaterMark: options.capacity / 2 });
  async function produce(count: number) {
    for (let i = 0; i < count; i++) if (!stream.write(make(i))) await once(stream, 'drain');
  }
  async function consume(goal: number) {
    let count = 0;
    let sum = 0;
    for await (const value of stream.iterator({ destroyOnReturn: false })) {
      sum = (sum + digest(value)) | 0;
      if (++count === goal) break;
    }
    return { count, sum };
  }
  return async (count) => (await Promise.all([produce(count), consume(count)]))[1];
}

/** Puts `burst` messages in, takes as many out, and repeats. */
function polling(
  options: With<'burst'>,
  put: (value: unknown) => unknown,
  take: () => unknown,
): Round {
  const { make, digest } = payloadOf(options);
  const { burst } = options;
  return (count) => {
    let sum = 0;
    for (let first = 0; first < count; first += burst) {
      for (let i = 0; i < burst; i++) put(make(first + i));
      for (let i = 0; i < burst; i++) sum = (sum + digest(take())) | 0;
    }
    return { count, sum };
  };
}

export function ringwayTry(options: With<'burst'>) {
  const [tx, rx] = spsc.bounded(options.capacity);
  const put = (value: unknown) => tx.trySend(value);
  return polling(options, put, () => rx.tryRecv());
}

export async function denque(options: With<'burst'>) {
  const { default: Denque } = await import('denque');
  const queue = new Denque();
  const put = (value: unknown) => queue.push(value);
  return polling(options, put, () => queue.shift());
}

/** One in and one out, behind a standing `backlog`. Each round leaves the next one's start queued. */
export function ringwayBacklog(options: With<'backlog'>): Round {
  const { make, digest } = payloadOf(options);
  const { backlog } = options;
  const [tx, rx] = mpsc.unbounded();
  tx.trySendMany(times(backlog, make));
  return (count) => {
    let sum = 0;
    for (let i = 0; i < count; i++) {
      tx.trySend(make((i + backlog) % count));
      sum = (sum + digest(rx.tryRecv())) | 0;
    }
    return { count, sum };
  };
}

/** One sender serves `waiters` receives that are all waiting. */
export function ringwayWaiters(options: With<'waiters'>): Round {
  const { make, digest } = payloadOf(options);
  const { waiters } = options;
  const [tx, rx] = mpmc.bounded(0);
  async function consume(count: number) {
    let sum = 0;
    for (let i = 0; i < count; i++) sum = (sum + digest(await rx.recv())) | 0;
    return sum;
  }
  return async (count) => {
    const sums = Promise.all(times(waiters, () => consume(count / waiters)));
    for (let i = 0; i < count; i++) await tx.send(make(i));
    return { count, sum: (await sums).reduce((a, b) => (a + b) | 0) };
  };
}
