// Channels that are made inside a spawned worker.

import { on, once } from 'node:events';
import { attach, ClosedError, oneshot } from 'ringway';
import { spawn } from 'ringway/node';
import { describe, expect, test } from 'vitest';
import { exitOf, quiet, thrownBy, topologies, WORKER } from './support.js';

const MAKER = new URL('./maker-worker.js', import.meta.url);

function start(data) {
  const [release, go] = oneshot.shared();
  const worker = quiet(spawn(MAKER, { ...data, go }));
  const messages = on(worker, 'message');
  const end = () => (data.ending === 'terminate' ? worker.terminate() : release.sendSync(1));
  return { worker, end, next: async () => (await messages.next()).value[0] };
}

function kindOf(error) {
  expect(error).toBeInstanceOf(ClosedError);
  return error.cause?.kind;
}

const blocked = (rx) => kindOf(thrownBy(() => rx.recvSync({ timeout: 20_000 })));
const awaited = async (rx) => kindOf(await rx.recv({ timeout: 20_000 }).catch((error) => error));

describe.each(topologies)('$name', ({ name, wrap }) => {
  test('its sender closes when the worker throws, for a blocked parent', async () => {
    const { end, next } = start({ name, ending: 'throw' });
    const rx = attach(await next());
    rx.tryRecv();
    end();
    expect(blocked(rx)).toBe('throw');
  });

  test('its receiver closes when the worker is terminated', async () => {
    const { end, next } = start({ name, side: 1, ending: 'terminate' });
    const tx = attach(await next());
    await end();
    expect(kindOf(thrownBy(() => tx.trySend(wrap(1))))).toBe('terminate');
  });
});

describe.each(['itself', 'clones', 'nothing', 'a token that it attaches', 'many more'])(
  'a worker that keeps %s',
  (keep) => {
    test.each([
      ['return', blocked, undefined],
      ['terminate', awaited, 'terminate'],
    ])('and ends by %s', async (ending, learn, kind) => {
      const { end, next } = start({ keep, ending });
      const rx = attach(await next());
      expect(rx.isClosed).toBe(false);
      end();
      expect(await learn(rx)).toBe(kind);
    });
  },
);

test.each([
  ['a worker of its own', 'exit'],
  ['a worker of its own', 'terminate'],
  ['from below', 'terminate'],
])('a handle in %s closes when the upper worker ends by %s', async (keep, ending) => {
  const { end, next } = start({ keep, ending });
  const rx = attach(await next());
  end();
  expect(await awaited(rx)).toBe('terminate');
});

test.each(['return', 'terminate'])('a token that it gave away outlives a %s', async (ending) => {
  const { worker, end, next } = start({ keep: 'gives it away', ending });
  const token = await next();
  const rx = attach(await next());
  await Promise.all([exitOf(worker), end()]);
  attach(token).sendSync('still open');
  expect(rx.recvSync()).toBe('still open');
});

test('a token that is attached after its maker was terminated', async () => {
  const { end, next } = start({ ending: 'terminate' });
  const token = await next();
  await end();
  expect(blocked(attach(token))).toBe('terminate');
});

test('a token that the parent has passed on to another worker', async () => {
  const { end, next } = start({ ending: 'terminate' });
  const reader = spawn(WORKER, { token: await next(), ending: 'park in a receive' });
  await once(reader, 'message');
  end();
  expect((await once(reader, 'error'))[0].message).toMatch(/terminated/);
});

test.each([
  ['closed', 20],
  ['spent', 20],
  ['dropped', 270],
])('a worker does not keep the channels that it has %s', async (keep, most) => {
  expect(await start({ keep }).next()).toBeLessThan(most);
});
