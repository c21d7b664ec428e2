import { once } from 'node:events';
import { createServer } from 'node:net';
import { mpsc, spsc, topic } from 'ringway';
import { connect, createBus, group, resource } from 'ringway/bus';
import { spawn } from 'ringway/node';
import { connectionService } from './connection.js';
import { roomService } from './room.js';

/** At shutdown, a client has `graceMs` to take its last lines and hang up. */
export async function startChat({ port = 0, graceMs = 2000 } = {}) {
  const server = createServer({ allowHalfOpen: true }).listen(port, '127.0.0.1');
  await once(server, 'listening');

  const bus = createBus({
    posts: () => mpsc.bounded(64),
    // A topic never waits for a subscriber, so a slow client loses lines and stalls nobody.
    lines: () => topic.bounded(256, { overflow: 'drop-oldest' }),
    room: resource(),
    hasher: resource(),
  });
  const hasher = startHasher();
  bus.store('hasher', hasher);

  const connections = group('connections', [], { keepOpen: true });
  const chat = group('chat', [hasher, roomService(bus), connections]);
  const closing = new AbortController();
  server.on('connection', (socket) => {
    connections.add(connectionService(bus, socket, closing.signal));
  });
  chat.signal.addEventListener('abort', () => server.close());

  // With the readers stopped and the bus closed, each stage drains and closes the next.
  async function shutDown() {
    server.close();
    closing.abort();
    bus.close();
    connections.seal();
    const grace = setTimeout(() => connections.cancel(), graceMs);
    await connections.done.finally(() => clearTimeout(grace));
    await hasher.stop();
    await chat.done;
  }

  return { port: server.address().port, done: chat.done, shutDown };
}

function startHasher() {
  const [requestsTx, requests] = spsc.shared(64);
  const [replies, repliesRx] = spsc.shared(64);
  spawn(new URL('./hasher.js', import.meta.url), { requests, replies });
  return connect(requestsTx, repliesRx, { name: 'hasher' });
}
