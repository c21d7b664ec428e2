// Node's own messaging. It has no bound, so its senders never wait.
import { payloadOf, Tally } from '../harness/payloads.js';
import { Stopwatch } from '../harness/stopwatch.js';
import { startStream, startThreads, times } from '../harness/threads.js';

const withPorts = (role, ports) => ({ role, data: { ports }, transferList: ports });

/** A port from each sender to each receiver. A sender deals its messages out in turn. */
export function stream(options) {
  const { senders = 1, receivers = 1, batch } = options;
  const links = times(senders, () => times(receivers, () => new MessageChannel()));
  const portsFrom = (sender) => links[sender].map((link) => link.port1);
  const portsTo = (receiver) => links.map((row) => row[receiver].port2);
  return startStream(
    import.meta.url,
    options,
    (i) => withPorts(batch ? sendBatches : send, portsFrom(i)),
    (i) => withPorts(receive, portsTo(i)),
  );
}

export function broadcastChannel(options) {
  return startStream(
    import.meta.url,
    options,
    () => ({ role: send }),
    () => ({ role: receive }),
  );
}

export function send({ ports = [new BroadcastChannel('bench')], ...options }) {
  const { make } = payloadOf(options);
  return (count) => {
    for (let i = 0; i < count; i++) {
      const message = make(i);
      const port = ports[i % ports.length];
      if (options.transfer) port.postMessage(message, [message.buffer]);
      else port.postMessage(message);
    }
  };
}

export function sendBatches({ ports: [port], ...options }) {
  const { make } = payloadOf(options);
  const batch = times(options.batch, make);
  return (count) => {
    for (let i = 0; i < count; i += batch.length) {
      for (let j = 0; j < batch.length; j++) batch[j] = make(i + j);
      port.postMessage(batch);
    }
  };
}

export function receive({ ports, ...options }) {
  const { digest } = payloadOf(options);
  const tally = new Tally();
  const takeOne = (message) => tally.add(digest(message));
  const takeBatch = (messages) => messages.forEach(takeOne);
  // `on` spares the event object that `onmessage` needs, but only a port has it.
  if (ports) for (const port of ports) port.on('message', options.batch ? takeBatch : takeOne);
  else new BroadcastChannel('bench').onmessage = (event) => takeOne(event.data);
  return (count) => tally.reach(count);
}

export function roundTrip(options) {
  const { port1, port2 } = new MessageChannel();
  return startThreads(import.meta.url, options, [
    withPorts(ask, [port1]),
    withPorts(echo, [port2]),
  ]);
}

export function ask({ ports: [port], ...options }) {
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
        resolve({ count, sum, trips: stopwatch.laps() });
      });
      port.postMessage(make(0));
    });
}

export function echo({ ports: [port] }) {
  port.on('message', (message) => port.postMessage(message));
  return () => {};
}
