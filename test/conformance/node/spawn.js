import { pipeline } from 'node:stream/promises';
import { Worker } from 'node:worker_threads';
import { attach, ClosedError, mpmc, sendAll, WorkerDiedError } from 'ringway';
import { link, spawn, toReadable, toWritable } from 'ringway/node';
import { equal, isError, rejects, throws, turn } from '../support/assert.js';
import { drain } from '../support/forms.js';
import { afterCase, behaviour } from '../support/suite.js';

// Faults have tests of their own. These show how far a runtime's `worker_threads` goes.
const test = behaviour('ringway/node');

const byFunction = (url) => (options) => new Worker(url, options);

function launch(file, ending, source = (url) => url) {
  const [[requests, rx], [tx, replies]] = [mpmc.shared(1), mpmc.shared(2)];
  const url = new URL(file, import.meta.url);
  const worker = spawn(source(url), { ending, rx, tx }).on('error', () => {});
  afterCase(() => worker.terminate());
  return { worker, requests, replies };
}

async function converse(ending) {
  const { worker, requests, replies } = launch('worker.js', ending);
  equal(await replies.recv(), 'ready');
  await turn(20);
  await requests.send(21);
  equal(await replies.recv(), 42);
  return { worker, requests, replies };
}

test('a worker that ends normally closes its handles cleanly', async () => {
  const { requests, replies } = await converse('returns');
  equal('cause' in (await rejects(replies.recv(), ClosedError)), false, 'has a cause');
  await requests.closed();
});

for (const [ending, fields] of Object.entries({
  throws: { message: /broken/, kind: 'throw', exitCode: 1 },
  exits: { message: /code 3/, kind: 'exit', exitCode: 3 },
  'is terminated': { message: /terminated/, kind: 'terminate' },
})) {
  test(`a worker that ${ending} closes them with a WorkerDiedError`, async () => {
    const { worker, requests, replies } = await converse(ending);
    if (ending === 'is terminated') worker.terminate();
    isError((await rejects(replies.recv(), ClosedError)).cause, WorkerDiedError, fields);
    await requests.closed();
  });
}

test('a worker that fails to load closes them with a WorkerDiedError', async () => {
  for (const source of [undefined, byFunction]) {
    const { replies } = launch('missing.js', undefined, source);
    isError((await rejects(replies.recv(), ClosedError)).cause, WorkerDiedError, { kind: 'load' });
  }
});

test('link closes the tokens of a worker that fails to load, or has already ended', async () => {
  const [[early, first], [late, second]] = [mpmc.shared(1), mpmc.shared(1)];
  const [failing, ended] = ['missing.js', '../support/assert.js'].map(
    (file) => new Worker(new URL(file, import.meta.url)),
  );
  const exited = new Promise((resolve) => ended.once('exit', resolve));
  link(
    failing.on('error', () => {}),
    early.transfer(),
  );
  isError((await rejects(first.recv(), ClosedError)).cause, WorkerDiedError, { kind: 'load' });
  await exited;
  link(ended, late.transfer());
  isError(throws(() => second.tryRecv(), ClosedError).cause, WorkerDiedError);
});

for (const ending of ['throws', 'is terminated']) {
  test(`a channel closes when the worker that made it ${ending}`, async () => {
    const { worker, requests, replies } = launch('worker.js', ending);
    const token = new Promise((resolve) => worker.once('message', resolve));
    equal(await replies.recv(), 'ready');
    const made = attach(await token);
    requests.sendSync(21);
    if (ending === 'is terminated') worker.terminate();
    const { cause } =
      ending === 'throws'
        ? throws(() => made.recvSync({ timeout: 10_000 }), ClosedError)
        : await rejects(made.recv(), ClosedError);
    isError(cause, WorkerDiedError);
  });
}

for (const ending of ['throws', 'exits']) {
  test(`a parent that is blocked hears of a worker that ${ending}`, async () => {
    for (const source of [undefined, byFunction]) {
      const { requests, replies } = launch('worker.js', ending, source);
      equal(await replies.recv(), 'ready');
      requests.sendSync(21);
      equal(replies.recvSync({ timeout: 10_000 }), 42);
      const { cause } = throws(() => replies.recvSync({ timeout: 10_000 }), ClosedError);
      isError(cause, WorkerDiedError, { kind: ending === 'throws' ? 'throw' : 'exit' });
      if (ending === 'throws') isError(cause.cause, Error, { status: 503 });
    }
  });
}

test('a pipeline of Node streams passes on every message, and the end', async () => {
  const [[tx, there], [back, rx]] = [mpmc.shared(1), mpmc.shared(1)];
  const piped = pipeline(toReadable(there), toWritable(back));
  const [received] = await Promise.all([drain(rx), piped, sendAll([1, 2, 3], tx)]);
  equal(received, [1, 2, 3]);
});
