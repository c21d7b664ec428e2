// Two copies of the package in one process.

import { once } from 'node:events';
import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as ours from 'ringway';
import { spawn } from 'ringway/node';
import { afterAll, expect, test } from 'vitest';
import { ROOT } from '../support/project.js';
import { thrownBy } from './support.js';

const folder = mkdtempSync(join(tmpdir(), 'ringway-'));
afterAll(() => rmSync(folder, { recursive: true }));
for (const name of ['dist', 'package.json'])
  cpSync(join(ROOT, name), join(folder, name), { recursive: true });
const load = createRequire(join(folder, 'package.json'));
const other = { ...load('ringway'), ...load('ringway/node'), ...load('ringway/bus') };

const ERRORS = Object.keys(ours).filter((name) => /^[A-Z]\w+Error$/.test(name));

function ended(make = ours.spsc.shared) {
  const [tx, rx] = make(2);
  tx.trySend(1);
  tx.close();
  return rx;
}

test("each copy knows the other's errors, and only as what they are", () => {
  expect(other.ClosedError).not.toBe(ours.ClosedError);
  for (const [maker, judge] of [
    [ours, other],
    [other, ours],
  ]) {
    for (const name of ERRORS) {
      const error = new maker[name]();
      const matches = ERRORS.filter((each) => error instanceof judge[each]);
      expect(new Set(matches)).toEqual(new Set(['ChannelError', name]));
      expect(error.constructor.name).toBe(name);
    }
  }
});

test('a subclass, a namesake and a primitive are told apart', () => {
  class Mine extends ours.ClosedError {}
  expect(new Mine() instanceof other.ClosedError).toBe(true);
  expect(new other.ClosedError() instanceof Mine).toBe(false);
  for (const value of [new DOMException('', 'AbortError'), null, 'AbortError'])
    expect(value instanceof ours.AbortError).toBe(false);
});

test('EMPTY is the same', () => {
  expect(ours.spsc.shared(1)[1].tryRecv()).toBe(other.EMPTY);
});

test.each([ours.spsc.shared, ours.spsc.bounded])('streams take its handles', async (make) => {
  expect(await other.toReadable(ended(make)).toArray()).toEqual([1]);
  const [[tx, rx], [webTx, webRx]] = [make(2), make(2)];
  await other.sendAll([2], tx);
  await other.toReadableStream(ended(make)).pipeTo(other.toWritableStream(webTx));
  expect([[...rx.valuesSync()], [...webRx.valuesSync()]]).toEqual([[2], [1]]);
});

test('calls work over its handles', async () => {
  const [[a, b], [c, d]] = [ours.spsc.shared(4), ours.spsc.shared(4)];
  const server = other.serve({ double: (n) => 2 * n }, b, c);
  const client = other.connect(a, d);
  expect(await client.call('double', 2)).toBe(4);
  await Promise.all([client.stop(), server.done]);
});

test('select, sendTo and spawn say that there are two copies, and leave the handle usable', async () => {
  const [tx, rx] = ours.spsc.shared(1);
  await expect(other.select({ rx })).rejects.toThrow(/"rx" comes from another copy of ringway/);
  expect(() => other.trySelect({ arm: ours.sendTo(tx, 1) })).toThrow(/two copies/);
  expect(() => other.sendTo(tx, 1)).toThrow(/two copies/);
  expect(() => other.spawn('data:text/javascript,', { rx })).toThrow(/data\.rx .* two copies/);
  tx.sendSync(1);
  expect(await other.select({ rx: other.attach(rx.transfer()) })).toMatchObject({ value: 1 });
});

test("a channel that one copy's worker made closes for the other copy", async () => {
  const [, go] = ours.oneshot.shared();
  const worker = spawn(new URL('./maker-worker.js', import.meta.url), { go });
  const rx = other.attach((await once(worker, 'message'))[0]);
  await worker.terminate();
  expect(thrownBy(() => rx.tryRecv()).cause.kind).toBe('terminate');
});
