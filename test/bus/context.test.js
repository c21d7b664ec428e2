import { AsyncLocalStorage } from 'node:async_hooks';
import { mpsc } from 'ringway';
import { actor, connect, createRouter, serve, task } from 'ringway/bus';
import { expect, test } from 'vitest';
import { script, turn } from './support.js';

const storage = new AsyncLocalStorage();

test.each([
  ['an actor', (handlers) => actor(handlers)],
  ['a router', (only) => createRouter({ only }, { input: { look: ['only'] } })],
  [
    'a server',
    (handlers) => {
      const [requests, replies] = [mpsc.bounded(1), mpsc.bounded(1)];
      serve(handlers, requests[1], replies[0]);
      return connect(requests[0], replies[1]);
    },
  ],
])("the handlers of %s never have their creator's context", async (_, start) => {
  const seen = [];
  const look = async () => seen.push(storage.getStore(), (await turn()) ?? storage.getStore());
  const it = storage.run('alice', () => start({ look }));
  await storage.run('bob', async () => {
    await it.send('look');
    await it.stop();
    expect(storage.getStore()).toBe('bob');
  });
  expect(seen).toEqual([undefined, undefined]);
});

test('nor that of the request which loaded the package', async () => {
  const { stdout } = await script(`
    import { AsyncLocalStorage } from 'node:async_hooks';
    import { createRequire } from 'node:module';
    const storage = new AsyncLocalStorage();
    const load = () => createRequire(process.cwd() + '/')('ringway/bus');
    const it = storage.run('alice', () => load().actor({ look: () => storage.getStore() }));
    console.log(await it.call('look'));`);
  expect(stdout).toBe('undefined\n');
});

test('a task keeps the context that started it', async () => {
  const work = () => turn().then(() => storage.getStore());
  expect(await storage.run('alice', () => task('t', work)).done).toBe('alice');
});
