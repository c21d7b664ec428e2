// ringway across threads. Options are left at their defaults, apart from the codec.
import { codec, mpmc, mpsc, spmc, spsc, topic } from 'ringway';
import { digestBatch, fillBatch, payloadOf } from '../harness/payloads.js';
import { Stopwatch } from '../harness/stopwatch.js';
import { startStream, startThreads } from '../harness/threads.js';

const { u32, f64, bool, string } = codec;
const CODECS = {
  ...codec,
  struct: codec.struct({ id: u32, ts: f64, price: f64, qty: u32, side: bool, sym: string }),
};
const TOPOLOGIES = { spsc, mpsc, mpmc, spmc };

/** The handle itself for the first thread on its side, and a clone for each other. */
const handleFor = (handle, i) => (i === 0 ? handle : handle.clone());

export function stream(options) {
  const { topology = 'spsc', form = 'blocking', capacity } = options;
  const [tx, rx] = TOPOLOGIES[topology].shared(capacity, { codec: CODECS[options.codec] });
  const [sender, receiver] = {
    blocking: [sendBlocking, receiveBlocking],
    batch: [sendBatches, receiveBatches],
    async: [sendAsync, receiveAsync],
  }[form];
  return startStream(
    import.meta.url,
    options,
    (i) => ({ role: sender, data: { tx: handleFor(tx, i) } }),
    (i) => ({ role: receiver, data: { rx: handleFor(rx, i) } }),
  );
}

export function sendBlocking({ tx, ...options }) {
  const { make } = payloadOf(options);
  return (count) => {
    for (let i = 0; i < count; i++) tx.sendSync(make(i));
  };
}

export function receiveBlocking({ rx, ...options }) {
  const { digest } = payloadOf(options);
  return (count) => {
    let sum = 0;
    for (let i = 0; i < count; i++) sum = (sum + digest(rx.recvSync())) | 0;
    return { count, sum };
  };
}

export function sendBatches({ tx, ...options }) {
  const { make } = payloadOf(options);
  const batch = new Float64Array(options.batch);
  return (count) => {
    for (let i = 0; i < count; i += batch.length) {
      fillBatch(batch, i, make);
      tx.sendManySync(batch);
    }
  };
}

export function receiveBatches({ rx, ...options }) {
  const { digest } = payloadOf(options);
  const batch = new Float64Array(options.batch);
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

export function sendAsync({ tx, ...options }) {
  const { make } = payloadOf(options);
  return async (count) => {
    for (let i = 0; i < count; i++) await tx.send(make(i));
  };
}

export function receiveAsync({ rx, ...options }) {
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

export function topics(options) {
  const [tx, rx] = topic.shared(options.capacity);
  const [begun, finished] = spmc.shared(options.capacity / STRETCH, { codec: bool });
  rx.subscribe('quotes');
  return startStream(
    import.meta.url,
    options,
    () => ({ role: publish, data: { tx, begun } }),
    (i) => ({ role: subscribe, data: { rx: handleFor(rx, i), finished: handleFor(finished, i) } }),
  );
}

export function publish({ tx, begun, ...options }) {
  const { make } = payloadOf(options);
  return (count) => {
    for (let i = 0; i < count; i++) {
      if (i % STRETCH === 0) begun.sendSync(true);
      if (tx.publish('quotes', make(i)) < options.receivers)
        throw new Error('a message was dropped');
    }
  };
}

export function subscribe({ rx, finished, ...options }) {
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

export function roundTrip(options) {
  const [requests, requestsRx] = spsc.shared(options.capacity);
  const [repliesTx, replies] = spsc.shared(options.capacity);
  const [ask, echo] =
    options.form === 'async' ? [askAsync, echoAsync] : [askBlocking, echoBlocking];
  return startThreads(import.meta.url, options, [
    { role: ask, data: { tx: requests, rx: replies } },
    { role: echo, data: { tx: repliesTx, rx: requestsRx } },
  ]);
}

export function askBlocking({ tx, rx, ...options }) {
  const { make, digest } = payloadOf(options);
  return (count) => {
    const stopwatch = new Stopwatch(count);
    let sum = 0;
    for (let i = 0; i < count; i++) {
      tx.sendSync(make(i));
      sum = (sum + digest(rx.recvSync())) | 0;
      stopwatch.lap();
    }
    return { count, sum, trips: stopwatch.laps() };
  };
}

export function echoBlocking({ tx, rx }) {
  return (count) => {
    for (let i = 0; i < count; i++) tx.sendSync(rx.recvSync());
  };
}

export function askAsync({ tx, rx, ...options }) {
  const { make, digest } = payloadOf(options);
  return async (count) => {
    const stopwatch = new Stopwatch(count);
    let sum = 0;
    for (let i = 0; i < count; i++) {
      await tx.send(make(i));
      sum = (sum + digest(await rx.recv())) | 0;
      stopwatch.lap();
    }
    return { count, sum, trips: stopwatch.laps() };
  };
}

export function echoAsync({ tx, rx }) {
  return async (count) => {
    for (let i = 0; i < count; i++) await tx.send(await rx.recv());
  };
}
