import { ClosedError, mpsc } from 'ringway';
import { group, task } from 'ringway/bus';
import { timesOut } from 'ringway/testing';
import { expect, test, vi } from 'vitest';
import { aborted, failureOf, gate, listenersOf, script } from './support.js';

const boom = new Error('boom');

test('a group ends with its last member, and then takes no more', async () => {
  const last = gate();
  const all = group('g', [task('a', () => {}), task('b', () => last.promise)]);
  await timesOut(all.done, 5);
  expect(all.size).toBe(1);
  last.open();
  await all.done;
  expect(() => all.task('late', () => {})).toThrow('"g" has finished');
  const late = task('late', aborted);
  expect(() => all.add(late)).toThrow(ClosedError);
  expect(late.signal.aborted).toBe(true);
  await group('empty', []).done;
});

test('keepOpen outlives the members until seal, and keeps nothing of them', async () => {
  const all = group('g', [], { keepOpen: true });
  for (let i = 0; i < 20; i++) await all.task('t', () => {}).done;
  await timesOut(all.done, 5);
  expect([all.size, listenersOf(all.signal)]).toEqual([0, 1]);
  all.seal();
  await all.done;
});

test('groups cancel as a tree: downwards only', async () => {
  const root = group('root');
  const [left, right] = [root.group('left'), root.group('right')];
  const [a, b] = [left.task('a', aborted), right.group('deep').task('b', aborted)];
  await left[Symbol.asyncDispose]();
  expect([a, b, root].map(({ signal }) => signal.aborted)).toEqual([true, false, false]);
  root.cancel('why');
  await root.done;
  expect(b.signal.reason).toBe('why');
});

test('a failure cancels the rest of the tree and comes out at the root, once', async () => {
  const events = [];
  const root = group('root', undefined, { logger: ({ type, name }) => events.push([type, name]) });
  root.task('idle', (signal) => mpsc.bounded(1)[1].recv({ signal }));
  root.group('inner').task('bad', () => Promise.reject(boom));
  expect(await failureOf(root.done)).toBe(boom);
  expect(Object.fromEntries(events.map((each) => each.reverse()))).toEqual({
    root: 'fail',
    inner: 'fail',
    bad: 'fail',
    idle: 'cancel',
  });
});

test('separate failures are all kept', async () => {
  const other = new Error('in clean-up');
  const all = group('g');
  all.task('a', (signal) => aborted(signal).then(() => Promise.reject(other)));
  all.task('b', () => Promise.reject(boom));
  expect((await failureOf(all.done)).errors).toEqual([boom, other]);
});

test('a failure wins over a closure that it caused, even one that arrives first', async () => {
  const [tx, rx] = mpsc.bounded(1);
  const all = group('g');
  all.task('reader', () => rx.recv());
  all.task('writer', async (signal) => {
    tx.close(boom);
    await aborted(signal);
    throw boom;
  });
  expect(await failureOf(all.done)).toBe(boom);
});

test('a channel that a cancelled sibling closes is no failure', async () => {
  const [tx, rx] = mpsc.bounded(0);
  const all = group('g');
  all.task('reader', async (signal) => {
    for await (const _ of rx.values({ signal }));
  });
  all.task('writer', async () => {
    for (;;) await tx.send(1);
  });
  all.cancel();
  await expect(all.done).resolves.toBeUndefined();
});

test('a latecomer to a cancelled group is cancelled', async () => {
  const all = group('g');
  await all[Symbol.asyncDispose]();
  const work = vi.fn();
  await all.task('late', work).done;
  await all.add(task('later', aborted)).done;
  expect(work).not.toHaveBeenCalled();
});

test('cancelling a group ends every kind of member and lets the process exit', async () => {
  const { stdout } = await script(`
    import { setTimeout as sleep } from 'node:timers/promises';
    import { mpsc, tick } from 'ringway';
    import { actor, carry, dispatch, group } from 'ringway/bus';
    const all = group('all');
    all.group('inner').task('sleep', (signal) => sleep(1e7, 0, { signal }));
    all.add(carry(tick(1e7), mpsc.bounded(1)[0]));
    all.task('dispatch', (signal) => dispatch(tick(1e7), {}, { signal }));
    const stuck = all.add(actor({ wait: (_, { signal }) => sleep(1e7, 0, { signal }) }));
    stuck.merge('wait', tick(1e7));
    const call = stuck.call('wait', 0, { timeout: 1e7 }).catch((error) => error.name);
    await sleep(1);
    all.cancel();
    await all.done;
    console.log(await call);`);
  expect(stdout).toBe('ClosedError\n');
});

test('a member must be a task', () => {
  expect(() => group('g', [Promise.resolve()])).toThrow('must be a task');
  expect(() =>
    group(
      'g',
      task('t', () => {}),
    ),
  ).toThrow('must be a list of tasks');
});

test('options may stand in place of the members', async () => {
  const all = group('g', { keepOpen: true });
  await all.task('t', () => {}).done;
  await timesOut(all.done, 5);
  await all.stop();
});
