import { expect, test } from 'vitest';
import { run, SHARED } from './support.js';

const ENDINGS = {
  'it was never used': '',
  'it holds a message': 'tx.trySend(message);',
  'its handles became tokens': 'tx.transfer(); rx.transfer();',
  'a wait succeeded': 'await Promise.all([rx.recv({ timeout: 1e9 }), tx.send(message)]);',
  'a wait timed out': 'await rx.recv({ timeout: 1 }).catch(() => {});',
  'a send timed out': 'await tx.sendMany([message, message], { timeout: 1 }).catch(() => {});',
  'a wait was aborted': 'await rx.recv({ signal: AbortSignal.timeout(1) }).catch(() => {});',
  'it lost a select': 'await select({ rx, soon: after(1), late: after(1e9), beat: tick(1e9) });',
  'a waiting handle was closed': 'rx.recv().catch(() => {}); rx.closed(); rx.close();',
  'a waiting handle was transferred': 'rx.recv().catch(() => {}); rx.closed(); rx.transfer();',
  'a loop was left': 'const it = rx.values({ preventClose: true }); it.next(); await it.return();',
  'a stream over it is idle': 'toReadableStream(rx).getReader();',
};

test.each(Object.keys(ENDINGS))('a shared channel lets the process end when %s', async (when) => {
  const output = await run(`
    globalThis.channels = [${SHARED}];
    for (const [tx, rx] of channels) {
      rx.subscribe?.('t');
      ${ENDINGS[when]}
    }
    console.log('done');
  `);
  expect(output).toBe('done');
});

test('a wait on a local channel lets the process end, as any promise does', async () => {
  expect(await run(`spsc.bounded(1)[1].recv(); tick(1); console.log('done');`)).toBe('done');
});

test('a wait on a clock keeps the process alive', async () => {
  expect(await run(`after(20).recv().then(() => console.log('done'));`)).toBe('done');
});
