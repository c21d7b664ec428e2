// A writer in a process or thread of its own: `node writer.js MODE PATH [flock] [sockets]`.
// The last two take a kind of lock away, as a container can.

import childProcess from 'node:child_process';
import cluster from 'node:cluster';
import { once } from 'node:events';
import { syncBuiltinESMExports } from 'node:module';
import { Server } from 'node:net';
import { parentPort } from 'node:worker_threads';
import { mpsc } from 'ringway';
import { record, replay } from 'ringway/journal';

const [mode, path, ...without] = process.argv.slice(2);
const parent = parentPort ?? process;
const tell = (message) => (parentPort ? parentPort.postMessage(message) : process.send(message));

if (without.includes('flock')) {
  childProcess.spawn = () => {
    throw new Error('There are no commands here');
  };
  syncBuiltinESMExports();
}
if (without.includes('sockets')) {
  const { listen } = Server.prototype;
  Server.prototype.listen = function (options) {
    return listen.call(this, {
      ...options,
      path: options.path.replace('\0ringway', `\0${process.pid}`),
    });
  };
}

const modes = {
  /** Holds the file until it is killed. */
  async hold() {
    parent.on('message', () => {});
    const [tx, rx] = mpsc.bounded(0);
    record(rx, path).done.catch((error) => tell(error.code));
    await tx.send('held').then(
      () => tell('holding'),
      () => {},
    );
  },

  /** Like `hold`, from the moment that it is told to. */
  async race() {
    tell('ready');
    await once(parent, 'message');
    await modes.hold();
  },

  /** Two workers of a cluster try to hold the file. */
  async cluster() {
    if (cluster.isWorker) return modes.hold();
    const outcomes = [cluster.fork(), cluster.fork()].map((worker) => once(worker, 'message'));
    const messages = (await Promise.all(outcomes)).map(([message]) => message);
    const exits = Object.values(cluster.workers).map((worker) => {
      worker.process.kill();
      return once(worker, 'exit');
    });
    await Promise.all(exits);
    tell(messages);
  },

  /** Appends `{ n, text }` for ever, where `n` is the record's index. */
  async count() {
    const [earlierTx, earlier] = mpsc.bounded(256);
    replay(path, earlierTx);
    let n = 0;
    for await (const _ of earlier) n++;
    const [tx, rx] = mpsc.bounded(4);
    record(rx, path, { sync: 'close' });
    tell('started');
    for (; ; n++) await tx.send({ n, text: 'x'.repeat(n % 7 === 0 ? 300_000 : n % 100) });
  },

  /** Once told to, keeps starting short recordings. Tells which values it was told are stored. */
  async contend() {
    tell('ready');
    await once(parent, 'message');
    const stored = [];
    const codes = new Set();
    for (let round = 0; round < 150; round++) {
      const [tx, rx] = mpsc.bounded(0);
      const failure = record(rx, path, { sync: 'close' }).done.catch((error) => error);
      const sent = [];
      try {
        for (let n = 0; n < 5; n++) {
          const value = `${process.pid} ${round} ${n}`;
          await tx.send(value);
          sent.push(value);
        }
        tx.close();
      } catch {
        // The recording has failed, and says so below.
      }
      const { code, unsent = [] } = (await failure) ?? {};
      if (code !== undefined) codes.add(code);
      stored.push(...sent.filter((value) => !unsent.includes(value)));
    }
    tell({ stored, codes: [...codes] });
  },

  /** Sends until the disk refuses, and tells what became of the values. */
  async fill() {
    process.on('SIGXFSZ', () => {});
    const [tx, rx] = mpsc.bounded(0);
    const failure = record(rx, path).done.catch((error) => error);
    let sent = 0;
    try {
      for (; ; sent++) await tx.send(sent);
    } catch (closed) {
      const error = await failure;
      tell({ code: error.code, isCause: closed.cause === error, unsent: error.unsent, sent });
    }
  },
};

await modes[mode]();
