import { on, once } from 'node:events';
import type { Socket } from 'node:net';
import { spsc } from 'ringway';
import { carry, createBus, type Group, group, resource, type Task, task } from 'ringway/bus';
import type { ChatBus, Post } from './bus.js';

const MAX_LINE = 4096;

function createConnectionBus() {
  return createBus({
    incoming: () => spsc.bounded<string>(16),
    outgoing: () => spsc.bounded<string>(16),
    socket: resource<Socket>(),
  });
}

type ConnectionBus = ReturnType<typeof createConnectionBus>;

/** Everything that serves one client. `closing` is aborted once the server is shutting down. */
export function connectionService(main: ChatBus, socket: Socket, closing: AbortSignal): Group {
  const bus = createConnectionBus();
  bus.store('socket', socket);

  const connection = group('connection', [
    reader(bus),
    writer(bus),
    poster(bus, main, closing),
    subscriber(bus, main),
  ]);
  bus.close();

  // A disconnect cancels this connection's tasks, and no others.
  socket.on('error', () => connection.cancel());
  socket.on('close', () => connection.cancel());
  connection.signal.addEventListener('abort', () => socket.destroy());
  return connection;
}

/** From the socket to `incoming`. A stop cancels only this, and the rest drain behind it. */
function reader(bus: ConnectionBus): Task {
  const [socket, incoming] = [bus.resource('socket'), bus.tx('incoming')];
  async function read(signal: AbortSignal): Promise<void> {
    const options = { signal, close: ['end'], highWaterMark: 1 };
    let rest = '';
    try {
      for await (const [text] of on(socket.setEncoding('utf8'), 'data', options)) {
        const lines = `${rest}${text}`.split('\n').map((line) => line.slice(0, MAX_LINE));
        rest = lines.pop() ?? '';
        await incoming.sendMany(lines);
      }
    } catch (error) {
      if (!socket.destroyed) throw error;
    } finally {
      incoming.close();
      socket.resume();
    }
  }
  return task('reader', read, { onStop: 'cancel' });
}

/** From `outgoing` to the socket, as fast as the client takes it. */
function writer(bus: ConnectionBus): Task {
  const [socket, outgoing] = [bus.resource('socket'), bus.rx('outgoing')];
  return task('writer', async (signal) => {
    try {
      for await (const line of outgoing.values({ signal })) {
        if (!socket.write(`${line}\n`)) await once(socket, 'drain', { signal });
      }
      await once(socket.end(), 'close', { signal });
    } catch (error) {
      if (!socket.destroyed) throw error;
    }
  });
}

/** From `incoming` to the main bus, between joining the room and leaving it. */
function poster(bus: ConnectionBus, main: ChatBus, closing: AbortSignal): Task {
  const [socket, incoming, posts] = [bus.resource('socket'), bus.rx('incoming'), main.tx('posts')];
  const [room, hasher] = [main.resource('room'), main.resource('hasher')];
  return task('poster', async (signal) => {
    const name = await room.call('join');
    async function toPost(line: string): Promise<Post | undefined> {
      const text = line.trim();
      if (text === '') return;
      if (!text.startsWith('/hash ')) return { type: 'say', name, text };
      return { type: 'say', name, text: await hasher.call('hash', text.slice(6), { signal }) };
    }
    try {
      await carry(incoming, posts, toPost, { signal, preventClose: true, onError: dropLine }).done;
      if (closing.aborted) return;
      socket.destroySoon();
      await posts.send({ type: 'leave', name });
    } finally {
      incoming.close();
      posts.close();
    }
  });
}

/** From the main bus to `outgoing`, with a notice of whatever this client was too slow for. */
function subscriber(bus: ConnectionBus, main: ChatBus): Task {
  const lines = main.rx('lines');
  lines.subscribe('room');
  let missed = 0;
  function* toLines({ value }: { value: string }): Generator<string> {
    const gap = lines.dropped - missed;
    missed += gap;
    if (gap > 0) yield `* you missed ${gap} lines`;
    yield value;
  }
  const carrier = carry(lines, bus.tx('outgoing'), toLines, { onError: dropLine });
  carrier.signal.addEventListener('abort', () => lines.close());
  return carrier;
}

/** A line that was on its way when its client left is of no more use. A failure still rejects `done`. */
function dropLine(): void {}
