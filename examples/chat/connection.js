import { on, once } from 'node:events';
import { spsc } from 'ringway';
import { carry, createBus, group, resource, task } from 'ringway/bus';

const MAX_LINE = 4096;

/** Everything that serves one client. `closing` stops the reading, and lets the rest drain. */
export function connectionService(main, socket, closing) {
  const bus = createBus({
    incoming: () => spsc.bounded(16),
    outgoing: () => spsc.bounded(16),
    socket: resource(),
  });
  bus.store('socket', socket);

  const connection = group('connection', [
    reader(bus, closing),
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

/** From the socket to `incoming`. */
function reader(bus, closing) {
  const [socket, incoming] = [bus.resource('socket'), bus.tx('incoming')];
  async function read(signal) {
    const options = { signal, close: ['end'], highWaterMark: 1 };
    let rest = '';
    try {
      for await (const [text] of on(socket.setEncoding('utf8'), 'data', options)) {
        const lines = (rest + text).split('\n').map((line) => line.slice(0, MAX_LINE));
        rest = lines.pop();
        await incoming.sendMany(lines);
      }
    } catch (error) {
      if (!socket.destroyed) throw error;
    } finally {
      incoming.close();
      socket.resume();
    }
  }
  return task('reader', read, { signal: closing });
}

/** From `outgoing` to the socket, as fast as the client takes it. */
function writer(bus) {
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
function poster(bus, main, closing) {
  const [socket, incoming, posts] = [bus.resource('socket'), bus.rx('incoming'), main.tx('posts')];
  const [room, hasher] = [main.resource('room'), main.resource('hasher')];
  return task('poster', async (signal) => {
    const name = await room.call('join');
    async function toPost(line, { signal }) {
      const text = line.trim();
      if (text === '') return;
      if (!text.startsWith('/hash ')) return { type: 'say', name, text };
      return { type: 'say', name, text: await hasher.call('hash', text.slice(6), { signal }) };
    }
    try {
      await carry(incoming, posts.clone(), toPost, { signal, onError: dropLine }).done;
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
function subscriber(bus, main) {
  const lines = main.rx('lines');
  lines.subscribe('room');
  let missed = 0;
  function* toLines({ value }) {
    const gap = lines.dropped - missed;
    missed += gap;
    if (gap > 0) yield `* you missed ${gap} lines`;
    yield value;
  }
  const carrier = carry(lines, bus.tx('outgoing'), toLines, { onError: dropLine });
  carrier.signal.addEventListener('abort', () => lines.close());
  return carrier;
}

/** A line that was on its way when its client left is of no more use. */
function dropLine() {}
