import { setTimeout as sleep } from 'node:timers/promises';
import { mpsc } from 'ringway';
import { setLogger, task } from 'ringway/bus';
import { timesOut } from 'ringway/testing';
import { expect, test, vi } from 'vitest';
import { aborted, gate, listenersOf, script } from './support.js';

const boom = new Error('boom');

test('done has the result or the failure', async () => {
  expect(await task('t', () => 7).done).toBe(7);
  await expect(task('t', () => Promise.reject(boom)).done).rejects.toBe(boom);
  const thrower = () => {
    throw boom;
  };
  await expect(task('t', thrower).done).rejects.toBe(boom);
});

test.each([
  ['a channel', (signal) => mpsc.bounded(1)[1].recv({ signal })],
  ['a Node timer', (signal) => sleep(1e6, 0, { signal })],
  ['throwIfAborted', (signal) => aborted(signal).then(() => signal.throwIfAborted())],
])('a task that gives way in %s is cancelled, not failed', async (_, work) => {
  for (const reason of [undefined, boom]) {
    const running = task('t', work);
    running.cancel(reason);
    expect(await running.done).toBeUndefined();
  }
});

test('done waits for the clean-up, and has its failure', async () => {
  const cleanUp = gate();
  const running = task('t', (signal) => aborted(signal).then(() => cleanUp.promise));
  const disposal = running[Symbol.asyncDispose]();
  await timesOut(disposal, 5);
  cleanUp.fail(boom);
  await expect(disposal).rejects.toBe(boom);
});

test('an abort of some other signal is a failure', async () => {
  const work = () => mpsc.bounded(1)[1].recv({ signal: AbortSignal.abort() });
  await expect(task('t', work).done).rejects.toMatchObject({ name: 'AbortError' });
});

test('a signal cancels many tasks through one listener, which goes with them', async () => {
  const controller = new AbortController();
  const tasks = Array.from({ length: 50 }, () => task('t', aborted, controller));
  expect(listenersOf(controller.signal)).toBe(1);
  tasks[0][Symbol.dispose]();
  await tasks[0].done;
  controller.abort('why');
  await Promise.all(tasks.map((each) => each.done));
  expect(tasks[1].signal.reason).toBe('why');
  expect(listenersOf(controller.signal)).toBe(0);
});

test('a task whose signal is already aborted never runs', async () => {
  const work = vi.fn();
  await task('t', work, { signal: AbortSignal.abort() }).done;
  expect(work).not.toHaveBeenCalled();
});

test('start, end, cancel and failure go to the logger', async () => {
  const events = [];
  const own = vi.fn();
  setLogger((event) => events.push(event));
  await task('a', () => {}).done;
  await task('b', aborted)[Symbol.asyncDispose]();
  await task('c', () => Promise.reject(boom)).done.catch(() => {});
  await task('d', () => {}, { logger: own }).done;
  setLogger(undefined);
  expect(events.map(({ type, name }) => `${type} ${name}`).join()).toBe(
    'start a,end a,start b,cancel b,start c,fail c',
  );
  expect(events[5].error).toBe(boom);
  expect(own).toHaveBeenCalledTimes(2);
});

test('a failure that nobody awaits ends the process', async () => {
  const source = `import { group } from 'ringway/bus';
    group('g').task('t', () => { throw new Error('unwatched'); });`;
  await expect(script(source)).rejects.toThrow('Error: unwatched');
});

test('bad arguments are refused at once', () => {
  expect(() => task(() => {})).toThrow('must be a function');
  expect(() => task(1, () => {})).toThrow('name of a task must be a string');
  expect(() => task('t', () => {}, { signal: {} })).toThrow('must be an AbortSignal');
});

test("the log has a task's result", async () => {
  const logger = vi.fn();
  await task('t', async () => 7, { logger }).done;
  expect(logger).toHaveBeenLastCalledWith({ type: 'end', name: 't', result: 7 });
});
