import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { spsc } from 'ringway';
import { connect, type Group, group } from 'ringway/bus';
import { spawn } from 'ringway/node';
import { createChatBus } from './bus.js';
import { connectionService } from './connection.js';
import type { handlers } from './hasher.js';
import { roomService } from './room.js';

/** Starts the server, as one group. */
export async function startChat(port = 0): Promise<{ port: number; app: Group }> {
  const server = createServer({ allowHalfOpen: true }).listen(port, '127.0.0.1');
  await once(server, 'listening');

  const bus = createChatBus();
  const hasher = startHasher();
  bus.store('hasher', hasher);

  // Each member comes after those that it needs, and `stop` drains them in reverse.
  const app = group('chat', [hasher, roomService(bus)]);
  // With `contain`, a connection that fails is printed, and the others go on.
  const connections = app.group('connections', { keepOpen: true, contain: true });

  async function listen(closing: AbortSignal): Promise<void> {
    server.on('connection', (socket) => connections.add(connectionService(bus, socket, closing)));
    await once(closing, 'abort');
    server.close();
    // The bus's own sender was keeping `posts` open. Now it closes with the last connection.
    bus.close();
  }
  app.task('listener', listen, { onStop: 'cancel' });

  return { port: (server.address() as AddressInfo).port, app };
}

function startHasher() {
  const [requestsTx, requests] = spsc.shared(64);
  const [replies, repliesRx] = spsc.shared(64);
  spawn(new URL('./hasher.js', import.meta.url), { requests, replies });
  return connect<typeof handlers>(requestsTx, repliesRx, { name: 'hasher' });
}
