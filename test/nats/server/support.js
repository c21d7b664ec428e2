import { fork, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { jetstream, jetstreamManager } from '@nats-io/jetstream';
import { connect } from '@nats-io/transport-node';
import { mpsc } from 'ringway';
import { fromNats, toNats } from 'ringway/nats';
import { onTestFinished } from 'vitest';
import { findServer } from './require-server.js';

export { failureOf, range } from '../../journal/support.js';

/** Kills `child` after the test, if not before. Returns how to do it sooner. */
function killer(child) {
  const exited = once(child, 'exit');
  const kill = (signal) => {
    child.kill(signal);
    return exited;
  };
  onTestFinished(() => kill('SIGKILL'));
  return kill;
}

/** Starts a server on loopback for this test. `settings` are lines of its configuration. */
export async function startServer(settings = '') {
  const folder = mkdtempSync(join(tmpdir(), 'ringway-nats-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const config = join(folder, 'server.conf');
  const configure = (lines) =>
    writeFileSync(config, `jetstream { store_dir: ${JSON.stringify(folder)} }\n${lines}`);
  configure(settings);
  let port = '-1';
  const server = {
    async start() {
      const child = spawn(findServer(), ['-c', config, '-a', '127.0.0.1', '-p', port]);
      server.stop = killer(child);
      server.reload = (lines) => {
        configure(lines);
        child.kill('SIGHUP');
      };
      port = await new Promise((resolve, reject) => {
        let log = '';
        child.on('exit', () => reject(new Error(`nats-server ended:\n${log}`)));
        child.stderr.on('data', (chunk) => {
          log += chunk;
          if (log.includes('Server is ready')) resolve(log.match(/on 127\.0\.0\.1:(\d+)/)[1]);
        });
      });
      server.url = `127.0.0.1:${port}`;
    },
    async connect(options) {
      const reconnecting = { maxReconnectAttempts: -1, reconnectTimeWait: 50, reconnectJitter: 0 };
      const connection = await connect({ servers: server.url, ...reconnecting, ...options });
      onTestFinished(() => connection.close());
      return connection;
    },
  };
  await server.start();
  return server;
}

/** A server with the stream `JOBS`, which stores `jobs` unless `config` says otherwise. */
export async function startStream(config, settings, login) {
  const server = await startServer(settings);
  const nc = await server.connect(login);
  const manager = await jetstreamManager(nc);
  await manager.streams.add({ name: 'JOBS', subjects: ['jobs'], ...config });
  return { server, nc, manager, js: jetstream(nc, { timeout: 2000 }) };
}

/** A stream that already holds `values`. */
export async function filled(values, config, settings, login) {
  const stream = await startStream(config, settings, login);
  const { nc, js, manager } = stream;
  await toNats(source(values), nc, 'jobs', { jetstream: js }).done;
  const consume = (capacity, options, connection = nc) => {
    const [tx, rx] = mpsc.bounded(capacity);
    const common = { jetstream: jetstream(connection), queue: 'q' };
    return { rx, task: fromNats(connection, 'jobs', tx, { ...common, ...options }) };
  };
  /** Creates the consumer that `consume` reads. */
  const addConsumer = (more) =>
    manager.consumers.add('JOBS', { durable_name: 'q', ack_policy: 'explicit', ...more });
  /** How many deliveries the server has made, and how many of them await an ack. */
  const progress = async () => {
    const info = await manager.consumers.info('JOBS', 'q');
    return { delivered: info.delivered.consumer_seq, unacked: info.num_ack_pending };
  };
  return { ...stream, consume, addConsumer, progress };
}

export const ADMIN = { user: 'admin', pass: 'p' };
export const USER = { user: 'user', pass: 'p' };

/** The settings for `ADMIN`, and for `USER`, who has these `permissions`. */
export function users(permissions) {
  const user = `{ user: user, password: p, permissions: ${JSON.stringify(permissions)} }`;
  return `authorization { users: [{ user: admin, password: p }, ${user}] }`;
}

/** Runs worker.js, which passes what it receives to `onValue`, and resolves once it is ready. */
export async function startWorker(server, mode, onValue) {
  const child = fork(join(import.meta.dirname, 'worker.js'), [server.url, mode], { execArgv: [] });
  killer(child);
  await once(child, 'message');
  child.on('message', onValue);
}

/** A receiver that has `values` and is then closed. */
export function source(values) {
  const [tx, rx] = mpsc.unbounded();
  tx.trySendMany(values);
  tx.close();
  return rx;
}

export async function take(rx, count) {
  const values = [];
  while (values.length < count) values.push(...(await rx.recvMany(count - values.length)));
  return values;
}

/** An `onError` option, and the errors that it has had. */
export function collector() {
  const errors = [];
  return { errors, onError: (error) => void errors.push(error) };
}

/** Resolves at the connection's next status of this `type`. */
export function nextStatus(connection, type) {
  return new Promise((resolve) => {
    (async () => {
      for await (const status of connection.status()) if (status.type === type) resolve();
    })();
  });
}

export function sorted(numbers) {
  return [...numbers].sort((a, b) => a - b);
}
