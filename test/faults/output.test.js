// What a spawned worker prints, and what is printed about it.

import { expect, test } from 'vitest';
import { node, projectWith } from './project.js';

const HEAD = `import { writeSync } from 'node:fs';
  import { Worker } from 'node:worker_threads';
  import { spsc } from 'ringway';
  import { inherited, spawn } from 'ringway/node';
  const file = new URL('worker.js', import.meta.url);
  const [tx, rx] = spsc.shared(1);`;

const printed = (main, worker) =>
  node(projectWith({ 'main.js': HEAD + main, 'worker.js': HEAD + worker }), 'main.js');

const LOG_AND_BLOCK = `for (const i of [1, 2]) { console.log('out', i); console.error('é', i); }
  process.stdout.write(Buffer.from('bytes\\n'));
  inherited().tx.sendSync('logged');
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0);`;

test.each(['file', '(options) => new Worker(file, options)'])(
  'output comes out while both threads block, from %s',
  async (source) => {
    const main = `const worker = spawn(${source}, { tx });
      writeSync(1, rx.recvSync() + '\\n');
      worker.terminate();`;
    expect(await printed(main, LOG_AND_BLOCK)).toEqual({
      stdout: 'out 1\nout 2\nbytes\nlogged\n',
      stderr: 'é 1\né 2\n',
    });
  },
);

test('a long blocking loop loses no line, and does not fill its heap', async () => {
  const main = 'spawn(file, {}, { resourceLimits: { maxOldGenerationSizeMb: 16 } });';
  const worker = `for (let i = 0; i < 60000; i++) {
    console.log('x'.repeat(50), i);
    process.stdout.write('.\\n');
  }
  console.log('y'.repeat(1 << 20));`;
  const { stdout, stderr } = await printed(main, worker);
  const lines = Array.from({ length: 60_000 }, (_, i) => `${'x'.repeat(50)} ${i}\n.\n`);
  expect(stderr).toBe('');
  expect(stdout === `${lines.join('')}${'y'.repeat(1 << 20)}\n`).toBe(true);
});

test("the option stdout captures it, and that of the worker's own workers", async () => {
  const main = `const { stdout } = spawn(file, 'upper', { stdout: true });
    console.log(JSON.stringify((await stdout.toArray()).join('')));`;
  const worker = `console.log(inherited()); console.error('free');
    if (inherited() === 'upper') spawn(file, 'lower');`;
  expect(await printed(main, worker)).toEqual({
    stdout: '"upper\\nlower\\n"\n',
    stderr: 'free\nfree\n',
  });
});

test.each([
  ["a listener on the worker's stream", "spawn(file).stdout.on('data', see);"],
  ["a replacement for the parent's write", 'process.stdout.write = see; spawn(file);'],
])('%s still sees it', async (_, main) => {
  const see = "const see = (chunk) => writeSync(2, 'saw ' + chunk) > 0;";
  expect((await printed(see + main, "console.log('it');")).stderr).toBe('saw it\n');
});

test.each([
  ['an awaited call reported', 'await rx.recv().catch(() => {});', false],
  ['a blocking call reported', 'try { rx.recvSync(); } catch {}', false],
  ['ends the process', "worker.on('exit', () => process.exit());", true],
  ['no call reported', 'await rx.closed();', true],
])('a death that %s', async (_, learn, isPrinted) => {
  const main = `const worker = spawn(file, { tx }); ${learn}`;
  const { stderr } = await printed(main, "throw new Error('boom');");
  expect(stderr.includes('The worker failed: boom')).toBe(isPrinted);
});
