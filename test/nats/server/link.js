import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { onTestFinished } from 'vitest';

/**
 * A proxy on loopback in front of `server`. It counts what its clients send in `sent`, carries that
 * at `bytesPerMs`, and loses everything in both directions while `isCut`.
 */
export async function startLink(server, bytesPerMs = Infinity) {
  const sockets = new Set();
  const link = { sent: 0, bytesPerMs, isCut: false };
  const proxy = createServer((near) => {
    const far = connect(Number(server.url.split(':')[1]), '127.0.0.1');
    for (const socket of [near, far]) {
      sockets.add(socket.setNoDelay());
      socket.on('error', () => {}).on('close', () => (socket === near ? far : near).destroy());
    }
    far.on('data', (chunk) => link.isCut || near.write(chunk));
    near.on('data', (chunk) => {
      link.sent += chunk.length;
      if (link.isCut) return;
      far.write(chunk);
      if (link.bytesPerMs === Infinity) return;
      near.pause();
      setTimeout(() => near.resume(), chunk.length / link.bytesPerMs);
    });
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  link.hangUp = () => {
    for (const socket of sockets) socket.destroy();
  };
  link.connect = (options) =>
    server.connect({ servers: `127.0.0.1:${proxy.address().port}`, ...options });
  onTestFinished(() => {
    proxy.close();
    link.hangUp();
  });
  return link;
}
