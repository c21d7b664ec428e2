import { ClosedError, mpmc, mpsc, oneshot, spmc, spsc, topic, watch } from 'ringway';
import { createBus, resource } from 'ringway/bus';
import { expect, test, vi } from 'vitest';
import { ODD_NAMES } from './support.js';

test('a channel is built once, on first use', () => {
  const greet = vi.fn(() => mpsc.bounded(2));
  const bus = createBus({ greet });
  expect(greet).not.toHaveBeenCalled();
  bus.tx('greet').trySend('a');
  bus.tx('greet').trySend('b');
  expect(bus.rx('greet').tryRecvMany(9)).toEqual(['a', 'b']);
  expect(greet).toHaveBeenCalledTimes(1);
});

test('an end that cannot be cloned is taken once', () => {
  const bus = createBus({ pipe: () => spsc.bounded(1), jobs: () => mpmc.bounded(1) });
  bus.tx('pipe');
  bus.rx('pipe');
  expect(() => bus.tx('pipe')).toThrow('The sender of "pipe" has already been taken');
  expect(() => bus.rx('pipe')).toThrow('The receiver of "pipe" has already been taken');
  expect(bus.rx('jobs')).not.toBe(bus.rx('jobs'));
});

test('topics, watches and oneshots bind', () => {
  const bus = createBus({
    news: () => topic.bounded(1),
    level: () => watch.channel(0),
    ready: () => oneshot.channel(),
  });
  const news = bus.rx('news');
  news.subscribe('a');
  expect(bus.tx('news').publish('a', 1)).toBe(1);
  bus.tx('level').trySend(5);
  expect(bus.rx('level').current).toBe(5);
  bus.tx('ready').trySend(true);
  expect(bus.rx('ready').tryRecv()).toBe(true);
});

test.each(['bounded', 'shared'])('its own receiver never holds spmc.%s back', (kind) => {
  const bus = createBus({ news: () => spmc[kind](1) });
  const tx = bus.tx('news');
  expect(tx.trySendMany([1, 2, 3])).toBe(3);
  const first = bus.rx('news');
  expect([tx.trySend(4), tx.trySend(5)]).toEqual([true, false]);
  const second = bus.rx('news');
  expect([first.tryRecvMany(9), second.tryRecvMany(9)]).toEqual([[4], []]);
  first.close();
  second.close();
  expect(tx.trySendMany([5, 6])).toBe(2);
  bus.close();
  expect(tx.isClosed).toBe(true);
});

test('close releases only the own ends, so that closure propagates', async () => {
  const bus = createBus({ greet: () => mpsc.bounded(2), unread: () => mpsc.bounded(2) });
  const [tx, rx, unread] = [bus.tx('greet'), bus.rx('greet'), bus.tx('unread')];
  bus.close('bye');
  bus[Symbol.dispose]();
  expect(unread.isClosed).toBe(true);
  await tx.send('a');
  tx.close();
  expect(await rx.recv()).toBe('a');
  await expect(rx.recv()).rejects.toMatchObject({ cause: 'bye' });
  expect(() => bus.tx('greet')).toThrow(ClosedError);
});

test('a resource is shared, or with take handed out once', () => {
  const bus = createBus({ config: resource(), socket: resource({ take: true }) });
  expect(() => bus.resource('config')).toThrow('"config" has not been stored');
  bus.store('config', undefined);
  bus.store('socket', 's');
  expect([bus.resource('config'), bus.resource('config')]).toEqual([undefined, undefined]);
  expect(bus.resource('socket')).toBe('s');
  expect(() => bus.resource('socket')).toThrow('"socket" has already been taken');
});

test.each(ODD_NAMES)('%j is an ordinary name', (name) => {
  expect(() => createBus({}).rx(name)).toThrow('The bus has no message');
  expect(createBus({ [name]: () => spsc.bounded(3) }).rx(name).capacity).toBe(3);
  const bus = createBus({ [name]: resource() });
  bus.store(name, 1);
  expect(bus.resource(name)).toBe(1);
});

test('a bad definition names the entry', () => {
  expect(() => createBus({ greet: mpsc.bounded(1) })).toThrow('"greet" must be resource() or');
  expect(() => createBus({ greet: () => {} }).tx('greet')).toThrow('first end of "greet"');
  expect(() => createBus({ config: resource() }).tx('config')).toThrow('no message "config"');
});
