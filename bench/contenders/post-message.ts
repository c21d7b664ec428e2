// Node's own messaging. It has no bound, so its senders never wait.

import { BroadcastChannel, MessageChannel, type MessagePort } from 'node:worker_threads';
import { payloadOf, RunningTally } from '../harness/payloads.js';
import { Stopwatch } from '../harness/stopwatch.js';
import { type Part, startStream, startThreads, thread, times } from '../harness/threads.js';
import type { Options } from '../types.js';

type Ported = Options & { ports: MessagePort[] };

const withPorts = (role: (data: Ported) => Part, ports: MessagePort[]) =>
  thread(role, { ports }, ports);

/** A port from each sender to each receiver. A sender deals its messages out in turn. */
export function stream(options: Options) {
  const { senders = 1, receivers = 1, batch } = options;
  const links = times(senders, () => times(receivers, () => new MessageChannel()));
  const portsFrom = (sender: number) => links[sender].map((link) => link.port1);
  const portsTo = (receiver: number) => links.map((row) => row[receiver].port2);
  return startStream(
    import.meta.url,
    options,
    (i) => withPorts(batch ? sendBatches : send, portsFrom(i)),
    (i) => withPorts(receive, portsTo(i)),
  );
}

export function broadcastChannel(options: Options) {
  return startStream(
    import.meta.url,
    options,
    () => thread(broadcast, {}),
    () => thread(listen, {}),
  );
}

export function send({ ports, ...options }: Ported): Part {
  const { make } = payloadOf(options);
  return (count) => {
    for (let i = 0; i < count; i++) {
      const message = make(i);
      const port = ports[i % ports.length];
      if (options.transfer)
        port.postMessage(message, [(message as Uint8Array<ArrayBuffer>).buffer]);
      else port.postMessage(message);
    }
  };
}

export function sendBatches({ ports: [port], batch: size = 1, ...options }: Ported): Part {
  const { make } = payloadOf(options);
  const batch = times(size, make);
  return (count) => {
    for (let i = 0; i < count; i += batch.length) {
      for (let j = 0; j < batch.length; j++) batch[j] = make(i + j);
      port.postMessage(batch);
    }
  };
}

export function receive({ ports, ...options }: Ported): Part {
  const { digest } = payloadOf(options);
  const tally = new RunningTally();
  const takeOne = (message: unknown) => tally.add(digest(message));
  const takeBatch = (messages: unknown[]) => messages.forEach(takeOne);
  // `on` spares the event object that `onmessage` needs, but only a port has it.
  for (const port of ports) port.on('message', options.batch ? takeBatch : takeOne);
  return (count) => tally.reach(count);
}

export function broadcast(options: Options): Part {
  const { make } = payloadOf(options);
  const channel = new BroadcastChannel('bench');
  return (count) => {
    for (let i = 0; i < count; i++) channel.postMessage(make(i));
  };
}

export function listen(options: Options): Part {
  const { digest } = payloadOf(options);
  const tally = new RunningTally();
  new BroadcastChannel('bench').onmessage = (event) => tally.add(digest(event.data));
  return (count) => tally.reach(count);
}

export function roundTrip(options: Options) {
  const { port1, port2 } = new MessageChannel();
  return startThreads(import.meta.url, options, [
    withPorts(ask, [port1]),
    withPorts(echo, [port2]),
  ]);
}

export function ask({ ports: [port], ...options }: Ported): Part {
  const { make, digest } = payloadOf(options);
  return (goal) =>
    new Promise((resolve) => {
      const stopwatch = new Stopwatch(goal);
      let count = 0;
      let sum = 0;
      port.on('message', function onReply(reply) {
        sum = (sum + digest(reply)) | 0;
        stopwatch.lap();
        if (++count < goal) return port.postMessage(make(count));
        port.off('message', onReply);
        resolve({ count, sum, times: stopwatch.laps() });
      });
      port.postMessage(make(0));
    });
}

export function echo({ ports: [port] }: Ported): Part {
  port.on('message', (message) => port.postMessage(message));
  return () => {};
}
