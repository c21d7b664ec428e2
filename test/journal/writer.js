// A writer in a process or thread of its own: `node writer.js MODE PATH`.

import cluster from 'node:cluster';
import { once } from 'node:events';
import { parentPort } from 'node:worker_threads';
import { mpsc } from 'ringway';
import { record, replay } from 'ringway/journal';

const [mode, path] = process.argv.slice(2);
const parent = parentPort ?? process;
const tell = (message) => (parentPort ? parentPort.postMessage(message) : process.send(message));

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
