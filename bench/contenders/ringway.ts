// ringway across threads. Options are left at their defaults, apart from the codec.
import {
  type Codec,
  codec,
  type Endpoint,
  mpmc,
  mpsc,
  type NumericReceiver,
  type Receiver,
  type Sender,
  spmc,
  spsc,
  type TopicReceiver,
  type TopicSender,
  topic,
} from 'ringway';
import { digestBatch, fillBatch, payloadOf } from '../harness/payloads.js';
import { Stopwatch } from '../harness/stopwatch.js';
import { type Part, startStream, startThreads, thread } from '../harness/threads.js';
import type { Options, Round } from '../types.js';

const { u32, f64, bool, string, bytes } = codec;
const CODECS: Record<NonNullable<Options['codec']>, Codec<unknown>> = {
  f64,
  string,
  bytes,
  struct: codec.struct({ id: u32, ts: f64, price: f64, qty: u32, side: bool, sym: string }),
};
const TOPOLOGIES: Record<NonNullable<Options['topology']>, Pick<typeof spsc, 'shared'>> = {
  spsc,
  mpsc,
  mpmc,
  spmc,
};

type Sending<T = unknown> = Options & { tx: Sender<T> };
type Receiving = Options & { rx: Receiver<unknown> };

/** The handle itself for the first thread on its side, and a clone for each other. */
function handleFor<H extends Endpoint & { clone?(): H }>(handle: H, i: number): H {
  if (i === 0) return handle;
  if (!handle.clone) throw new Error('this side of the channel takes only one thread');
  return handle.clone();
}

export function stream(options: Options): Promise<Round> {
  const { topology = 'spsc', form = 'blocking', capacity } = options;
  if (form === 'batch') return batches(options);
  const [tx, rx] = TOPOLOGIES[topology].shared(capacity, {
    codec: options.codec && CODECS[options.codec],
  });
  const [send, receive] =
    form === 'async' ? [sendAsync, receiveAsync] : [sendBlocking, receiveBlocking];
  return startStream(
    import.meta.url,
    options,
    (i) => thread(send, { tx: handleFor(tx, i) }),
    (i) => thread(receive, { rx: handleFor(rx, i) }),
  );
}

function batches(options: Options): Promise<Round> {
  const [tx, rx] = spsc.shared(options.capacity, { codec: f64 });
  return startStream(
    import.meta.url,
    options,
    () => thread(sendBatches, { tx }),
    () => thread(receiveBatches, { rx }),
  );
}

export function sendBlocking({ tx, ...options }: Sending): Part {
  const { make } = payloadOf(options);
  return (count) => {
    for (let i = 0; i < count; i++) tx.sendSync(make(i));
  };
}

export function receiveBlocking({ rx, ...options }: Receiving): Part {
  const { digest } = payloadOf(options);
  return (count) => {
    let sum = 0;
    for (let i = 0; i < count; i++) sum = (sum + digest(rx.recvSync())) | 0;
    return { count, sum };
  };
}

export function sendBatches({ tx, batch: size = 1, ...options }: Sending<number>): Part {
  const { make } = payloadOf<number>(options);
  const batch = new Float64Array(size);
  return (count) => {
    for (let i = 0; i < count; i += batch.length) {
      fillBatch(batch, i, make);
      tx.sendManySync(batch);
    }
  };
}

export function receiveBatches({
  rx,
  batch: size = 1,
  ...options
}: Options & { rx: NumericReceiver<number, Float64Array> }): Part {
  const { digest } = payloadOf<number>(options);
  const batch = new Float64Array(size);
  return (goal) => {
    let count = 0;
    let sum = 0;
    while (count < goal) {
      const length = rx.recvIntoSync(batch);
      sum = (sum + digestBatch(batch, length, digest)) | 0;
      count += length;
    }
    return { count, sum };
  };
}

export function sendAsync({ tx, ...options }: Sending): Part {
  const { make } = payloadOf(options);
  return async (count) => {
    for (let i = 0; i < count; i++) await tx.send(make(i));
  };
}

export function receiveAsync({ rx, ...options }: Receiving): Part {
  const { digest } = payloadOf(options);
  return async (goal) => {
    let count = 0;
    let sum = 0;
    for await (const message of rx.values({ preventClose: true })) {
      sum = (sum + digest(message)) | 0;
      if (++count === goal) break;
    }
    return { count, sum };
  };
}

// A topic's sender never waits, and a dropped message is no throughput. So the publisher takes a
// place in a broadcast channel for each stretch of messages, and the slowest subscriber frees it.
const STRETCH = 1024;

type Topics = { quotes: unknown };

export function topics(options: Options) {
  const [tx, rx] = topic.shared<Topics>(options.capacity);
  const [begun, finished] = spmc.shared(options.capacity / STRETCH, { codec: bool });
  rx.subscribe('quotes');
  return startStream(
    import.meta.url,
    options,
    () => thread(publish, { tx, begun }),
    (i) => thread(subscribe, { rx: handleFor(rx, i), finished: handleFor(finished, i) }),
  );
}

export function publish({
  tx,
  begun,
  receivers = 1,
  ...options
}: Options & { tx: TopicSender<Topics>; begun: Sender<boolean> }): Part {
  const { make } = payloadOf(options);
  return (count) => {
    for (let i = 0; i < count; i++) {
      if (i % STRETCH === 0) begun.sendSync(true);
      if (tx.publish('quotes', make(i)) < receivers) throw new Error('a message was dropped');
    }
  };
}

export function subscribe({
  rx,
  finished,
  ...options
}: Options & { rx: TopicReceiver<Topics>; finished: Receiver<boolean> }): Part {
  const { digest } = payloadOf(options);
  return (count) => {
    let sum = 0;
    for (let i = 1; i <= count; i++) {
      sum = (sum + digest(rx.recvSync().value)) | 0;
      if (i % STRETCH === 0 || i === count) finished.recvSync();
    }
    return { count, sum };
  };
}

export function roundTrip(options: Options) {
  const [requests, requestsRx] = spsc.shared(options.capacity);
  const [repliesTx, replies] = spsc.shared(options.capacity);
  const [ask, echo] =
    options.form === 'async' ? [askAsync, echoAsync] : [askBlocking, echoBlocking];
  return startThreads(import.meta.url, options, [
    thread(ask, { tx: requests, rx: replies }),
    thread(echo, { tx: repliesTx, rx: requestsRx }),
  ]);
}

export function askBlocking({ tx, rx, ...options }: Sending & Receiving): Part {
  const { make, digest } = payloadOf(options);
  return (count) => {
    const stopwatch = new Stopwatch(count);
    let sum = 0;
    for (let i = 0; i < count; i++) {
      tx.sendSync(make(i));
      sum = (sum + digest(rx.recvSync())) | 0;
      stopwatch.lap();
    }
    return { count, sum, times: stopwatch.laps() };
  };
}

export function echoBlocking({ tx, rx }: Sending & Receiving): Part {
  return (count) => {
    for (let i = 0; i < count; i++) tx.sendSync(rx.recvSync());
  };
}

export function askAsync({ tx, rx, ...options }: Sending & Receiving): Part {
  const { make, digest } = payloadOf(options);
  return async (count) => {
    const stopwatch = new Stopwatch(count);
    let sum = 0;
    for (let i = 0; i < count; i++) {
      await tx.send(make(i));
      sum = (sum + digest(await rx.recv())) | 0;
      stopwatch.lap();
    }
    return { count, sum, times: stopwatch.laps() };
  };
}

export function echoAsync({ tx, rx }: Sending & Receiving): Part {
  return async (count) => {
    for (let i = 0; i < count; i++) await tx.send(await rx.recv());
  };
}
