import { pipeline } from 'node:stream/promises';
import { ClosedError, mpmc, sendAll, WorkerDiedError } from 'ringway';
import { spawn, toReadable, toWritable } from 'ringway/node';
import { equal, isError, rejects, throws, turn } from '../support/assert.js';
import { drain } from '../support/forms.js';
import { afterCase, behaviour } from '../support/suite.js';

// Faults have tests of their own. These show how far a runtime's `worker_threads` goes.
const test = behaviour('ringway/node');

function launch(file, ending) {
  const [[requests, rx], [tx, replies]] = [mpmc.shared(1), mpmc.shared(2)];
  const worker = spawn(new URL(file, import.meta.url), { ending, rx, tx }).on('error', () => {});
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

for (const [ending, message] of Object.entries({
  throws: /broken/,
  exits: /code 3/,
  'is terminated': /terminated/,
})) {
  test(`a worker that ${ending} closes them with a WorkerDiedError`, async () => {
    const { worker, requests, replies } = await converse(ending);
    if (ending === 'is terminated') worker.terminate();
    isError((await rejects(replies.recv(), ClosedError)).cause, WorkerDiedError, { message });
    await requests.closed();
  });
}

test('a worker that fails to load closes them with a WorkerDiedError', async () => {
  const { replies } = launch('missing.js');
  isError((await rejects(replies.recv(), ClosedError)).cause, WorkerDiedError);
});

for (const ending of ['throws', 'exits']) {
  test(`a parent that is blocked hears of a worker that ${ending}`, async () => {
    const { requests, replies } = launch('worker.js', ending);
    equal(await replies.recv(), 'ready');
    requests.sendSync(21);
    equal(replies.recvSync({ timeout: 10_000 }), 42);
    const { cause } = throws(() => replies.recvSync({ timeout: 10_000 }), ClosedError);
    isError(cause, WorkerDiedError);
  });
}

test('a pipeline of Node streams passes on every message, and the end', async () => {
  const [[tx, there], [back, rx]] = [mpmc.shared(1), mpmc.shared(1)];
  const piped = pipeline(toReadable(there), toWritable(back));
  const [received] = await Promise.all([drain(rx), piped, sendAll([1, 2, 3], tx)]);
  equal(received, [1, 2, 3]);
});
