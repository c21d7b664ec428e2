import { once } from 'node:events';
import { ClosedError, EncodeError, spsc, TimeoutError, WorkerDiedError } from 'ringway';
import { connect } from 'ringway/bus';
import { spawn } from 'ringway/node';
import { expect, test } from 'vitest';
import { errorLog, failureOf, script } from './support.js';

function start(file = './workers/served.js') {
  const [[tx, requests], [replies, rx]] = [
    spsc.shared(4),
    spsc.shared(4, { maxMessageBytes: 8192 }),
  ];
  const worker = spawn(new URL(file, import.meta.url), { requests, replies });
  worker.on('error', () => {});
  const { first, onError } = errorLog();
  return { worker, first, client: connect(tx, rx, { onError }) };
}

test('each call gets its own reply, and stop drains and lets the worker exit', async () => {
  const { worker, client } = start();
  const exit = once(worker, 'exit');
  const numbers = Array.from({ length: 2000 }, (_, n) => n);
  const results = Promise.all(numbers.map((n) => client.call('double', n)));
  await client.stop();
  expect(await results).toEqual(numbers.map((n) => n * 2));
  expect(await exit).toEqual([0]);
});

test('errors cross with their message and stack, and the actor lives on', async () => {
  const { client } = start();
  expect(await failureOf(client.call('overQuota'))).toMatchObject({
    name: 'QuotaError',
    code: 'E_QUOTA',
    message: 'too much',
    stack: expect.stringMatching(/overQuota.*served\.js/),
    cause: expect.any(RangeError),
  });
  expect(await failureOf(client.call('uncopyableError'))).toMatchObject({
    message: 'kept',
    stack: expect.stringContaining('served.js'),
  });
  const nested = await failureOf(client.call('nested'));
  expect([nested instanceof TimeoutError, nested.cause]).toEqual([
    true,
    { issues: [{ path: 'name' }] },
  ]);
  await expect(client.call('hugeError')).rejects.toThrow('xxxx');
  await expect(client.call('domError')).rejects.toMatchObject({ name: 'AbortError' });
  await expect(client.call('notAnError')).rejects.toBeUndefined();
  await expect(client.call('uncopyableReply')).rejects.toMatchObject({
    code: 'ERR_CHANNEL_ENCODE',
  });
  await expect(client.call('hugeReply')).rejects.toThrow('maxMessageBytes');
  await expect(client.call('double', Symbol())).rejects.toThrow(EncodeError);
  expect(await client.call('double', 2)).toBe(4);
  await client.stop();
});

test.each([
  ['is terminated', 'hang', (worker) => worker.terminate()],
  ['throws', 'crash'],
  ['exits', 'exit'],
])('when the worker %s, every call rejects', async (_, name, kill) => {
  const { worker, client, first } = start();
  await client.call('double', 1);
  const calls = Array.from({ length: 20 }, () => failureOf(client.call(name, 3)));
  kill?.(worker);
  const errors = [...(await Promise.all(calls)), await failureOf(client.call('double', 1))];
  for (const error of errors) {
    expect(error).toBeInstanceOf(ClosedError);
    expect(error.cause).toBeInstanceOf(WorkerDiedError);
  }
  expect(await failureOf(client.done)).toBe(await first);
});

test('a call rejects when the worker fails to load, or exits cleanly without replying', async () => {
  await expect(start('./workers/absent.js').client.call('double')).rejects.toThrow('absent.js');
  await expect(start().client.call('exit', 0)).rejects.toThrow(ClosedError);
});

test.each([
  [
    'after its calls',
    "client.unref(); await client.call('double', 1); console.log(await client.call('double', 2))",
  ],
  [
    'once a call in flight has its reply',
    "client.call('double', 2).then(console.log); client.unref()",
  ],
  [
    'once a call has timed out',
    "await client.unref().call('hang', 0, { timeout: 50 }).catch(() => console.log(4))",
  ],
  ['after it has stopped', 'await client.unref().stop(); console.log(4)'],
  [
    'after ref, only when it ends',
    'client.unref().ref(); setTimeout(() => client.stop(), 50).unref(); await client.done; console.log(4)',
  ],
])("an unref'ed connection lets the process exit %s", async (_, use) => {
  const { stdout } = await script(`
    import { spsc } from 'ringway';
    import { connect } from 'ringway/bus';
    import { spawn } from 'ringway/node';
    const [[tx, requests], [replies, rx]] = [spsc.shared(4), spsc.shared(4)];
    const file = new URL(${JSON.stringify(new URL('./workers/served.js', import.meta.url))});
    spawn(file, { requests, replies }, { execArgv: [] }).unref();
    const client = connect(tx, rx);
    ${use};`);
  expect(stdout).toBe('4\n');
});

test('a death that a caller has handled is not printed', async () => {
  const output = await script(`
    import { spsc } from 'ringway';
    import { connect } from 'ringway/bus';
    import { spawn } from 'ringway/node';
    const [[tx, requests], [replies, rx]] = [spsc.shared(4), spsc.shared(4)];
    const file = new URL(${JSON.stringify(new URL('./workers/served.js', import.meta.url))});
    spawn(file, { requests, replies }, { execArgv: [] });
    await connect(tx, rx).call('crash').catch((error) => console.log(error.cause.name));`);
  expect(output).toEqual({ stdout: 'WorkerDiedError\n', stderr: '' });
});

test("an idle, unref'ed connection still learns that its worker has died", async () => {
  const { worker, client } = start();
  await client.unref().call('double', 1);
  worker.terminate();
  await expect(client.done).rejects.toThrow(WorkerDiedError);
});
