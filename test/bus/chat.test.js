import { spawn } from 'node:child_process';
import { scryptSync } from 'node:crypto';
import { once } from 'node:events';
import { connect } from 'node:net';
import { fileURLToPath } from 'node:url';
import { setLogger } from 'ringway/bus';
import { expect, onTestFinished, test } from 'vitest';
import { startChat } from '../../build/examples/chat/server.js';
import { until } from './support.js';

const hashOf = (text) => scryptSync(text, 'chat', 8).toString('hex');

/** A client that has joined. `lines` has all that it has heard. */
async function join(port) {
  const socket = connect(port, '127.0.0.1').setEncoding('utf8');
  onTestFinished(() => socket.destroy());
  const lines = [];
  let rest = '';
  socket.on('data', (text) => {
    lines.push(...(rest + text).split('\n'));
    rest = lines.pop();
  });
  async function hears(start) {
    while (!lines.some((line) => line.startsWith(start))) await once(socket, 'data');
  }
  await hears('* guest');
  return { socket, lines, hears, say: (text) => socket.write(`${text}\n`) };
}

test('main.js serves clients, hashes on its worker, and exits on SIGTERM', async () => {
  const main = fileURLToPath(new URL('../../build/examples/chat/main.js', import.meta.url));
  const server = spawn(process.execPath, [main]);
  onTestFinished(() => server.kill('SIGKILL'));
  const port = Number(/:(\d+)/.exec(await once(server.stdout, 'data'))[1]);
  const [ann, bob] = [await join(port), await join(port)];
  ann.socket.end('hello\r\n\n/hash secret\nbye\n');
  await bob.hears('* guest1 left');
  expect(bob.lines).toEqual([
    '* guest2 joined, 2 here',
    'guest1: hello',
    `guest1: ${hashOf('secret')}`,
    'guest1: bye',
    '* guest1 left, 1 here',
  ]);
  server.kill('SIGTERM');
  expect(await once(server, 'exit')).toEqual([0, null]);
});

test.each(['destroy', 'resetAndDestroy'])("%s ends just that connection's tasks", async (how) => {
  let running = 0;
  setLogger(({ type }) => (running += type === 'start' ? 1 : -1));
  onTestFinished(() => setLogger(undefined));
  const chat = await startChat();
  const ann = await join(chat.port);
  const before = running;
  const bob = await join(chat.port);
  expect(running).toBeGreaterThan(before);
  bob.socket[how]();
  await ann.hears('* guest2 left');
  await until(() => running <= before);
  ann.say('still here');
  await ann.hears('guest1: still here');
  expect(running).toBe(before);
  await chat.app.stop();
  expect(running).toBe(0);
});

test('a slow client stalls neither the others nor the shutdown', async () => {
  const chat = await startChat();
  const [ann, slow, stuck] = [await join(chat.port), await join(chat.port), await join(chat.port)];
  slow.socket.pause();
  stuck.socket.on('error', () => {}).pause();
  // 24 MB, well over what the sockets can buffer, in bursts that fit a client that keeps up.
  for (let burst = 0; burst < 60; burst++) {
    ann.lines.length = 0;
    ann.say(`${`${'x'.repeat(4000)}\n`.repeat(100)}end ${burst}`);
    await ann.hears(`guest1: end ${burst}`);
    expect(ann.lines.filter((line) => line.startsWith('guest1: x'))).toHaveLength(100);
  }
  slow.socket.resume();
  await slow.hears('guest1: end 59');
  expect(slow.lines).toContainEqual(expect.stringMatching(/^\* you missed \d+ lines$/));
  await chat.app.stop({ timeout: 100 });
});

test('shutdown drains what has been read, through the worker too', async () => {
  const chat = await startChat();
  const [ann, bob] = [await join(chat.port), await join(chat.port)];
  ann.say('first\n/hash a\n/hash b\nlast');
  await bob.hears('guest1: first');
  await Promise.all([chat.app.stop({ timeout: 30_000 }), once(bob.socket, 'close')]);
  expect(chat.app.signal.reason.name).not.toBe('TimeoutError');
  expect(bob.lines.slice(-3)).toEqual(
    [hashOf('a'), hashOf('b'), 'last'].map((text) => `guest1: ${text}`),
  );
});
