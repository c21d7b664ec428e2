// Loaders, bundlers and tools that rewrite this package's code.

import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { parse } from 'acorn';
import { build } from 'esbuild';
import { mpsc } from 'ringway';
import { spawn } from 'ringway/node';
import { expect, test } from 'vitest';
import { node, projectWith } from './project.js';
import { thrownBy, WORKER } from './support.js';

const POST = `require('node:worker_threads').parentPort.postMessage`;
const LOADERS = {
  'package.json': '{}',
  'hook.cjs': `for (const ending of ['.ts', '.js']) require.extensions[ending] = (module, path) =>
    module._compile(require('node:fs').readFileSync(path, 'utf8').replace('@@', '"ran"'), path);`,
  'empty.cjs': '',
  'register.mjs': `import { register } from 'node:module'; register('./loader.mjs', import.meta.url);`,
  'loader.mjs': `export const load = (url, context, next) => url.endsWith('.odd') ? {
    format: 'module', shortCircuit: true,
    source: 'import { parentPort } from "node:worker_threads"; parentPort.postMessage("ran")',
  } : next(url, context);`,
  'hooked.ts': `${POST}(@@)`,
  'hooked.js': `${POST}(@@)`,
  'plain.js': `${POST}('ran')`,
  'plain.txt': `${POST}('ran')`,
  'any.odd': '',
  'esm/package.json': '{ "type": "module" }',
  'esm/waits.js': `(await import('node:worker_threads')).parentPort.postMessage('ran')`,
  'main.mjs': `import { Worker } from 'node:worker_threads';
    import { spawn } from 'ringway/node';
    const file = process.argv[2];
    const make = (options) => new Worker(file, options);
    for (const start of [() => make(), () => spawn(file), () => spawn(make)])
      console.log(await new Promise((resolve) => start().on('message', resolve).on('error', resolve)));`,
};

test.each([
  ['./hooked.ts', ['-r', './hook.cjs']],
  ['./hooked.js', ['--require=./hook.cjs']],
  ['./any.odd', ['--import', './register.mjs']],
  ['./esm/waits.js', ['-r', './empty.cjs']],
  ['./plain', []],
  ['./plain.js', ['--expose-gc', '--title', 'name', '--max-old-space-size=500', '--no-warnings']],
])('spawn starts %s with %j, as Worker does', async (file, flags) => {
  const { stdout } = await node(projectWith(LOADERS), ...flags, 'main.mjs', file);
  expect(stdout).toBe('ran\nran\nran\n');
});

test('a file with an unknown ending is CommonJS, as for Worker', async () => {
  const worker = spawn(join(projectWith(LOADERS), 'plain.txt'));
  expect(await once(worker, 'message')).toEqual(['ran']);
});

test('a hook in the options is used, and the file is not the main module', async () => {
  const folder = projectWith({ ...LOADERS, 'asks.ts': `${POST}([@@, require.main === module])` });
  const worker = spawn(join(folder, 'asks.ts'), {}, { execArgv: ['-r', join(folder, 'hook.cjs')] });
  expect(await once(worker, 'message')).toEqual([['ran', false]]);
});

test.each([
  ['returns no Worker', () => 'worker.js', /returned "worker.js"/],
  ['drops its options', () => new Worker('', { eval: true }), /did not pass its options on/],
  ['throws', () => JSON.parse('{'), /JSON/],
])('a function that %s is refused, and the handles close', (_, source, message) => {
  const [handle, rx] = mpsc.shared(1);
  expect(() => spawn(source, { handle })).toThrow(message);
  expect(thrownBy(() => rx.tryRecv()).cause.kind).toBe('load');
});

test('a function that sets flags of its own still reaches a blocked parent', () => {
  const [handle, rx] = mpsc.shared(1);
  const source = (options) => new Worker(WORKER, { ...options, execArgv: [] });
  spawn(source, { handle, ending: 'exit 3' });
  expect(thrownBy(() => rx.recvSync({ timeout: 20_000 })).cause.exitCode).toBe(3);
});

const BUNDLED = {
  'main.js': `import { Worker } from 'node:worker_threads';
    import { mpsc } from 'ringway';
    import { spawn } from 'ringway/node';
    for (const name of ['worker', 'missing']) {
      const url = new URL(name + '.js', import.meta.url);
      for (const source of [url, (options) => new Worker(url, options)]) {
        const [tx, rx] = mpsc.shared(1);
        spawn(source, { tx }).on('error', () => {});
        try { rx.recvSync({ timeout: 20000 }); } catch ({ cause }) {
          console.log(cause.constructor.name, cause.kind, cause.cause.detail?.at.getTime());
        }
      }
    }`,
  'worker.js': `import { inherited } from 'ringway/node';
    inherited();
    throw Object.assign(new Error('boom'), { detail: { at: new Date(7) } });`,
};

/** Puts a counter at the start of every block, as Istanbul does. */
function instrument(code) {
  const starts = [];
  JSON.stringify(parse(code, { ecmaVersion: 'latest', sourceType: 'module' }), (_, node) => {
    if (node?.type === 'BlockStatement') starts.push(node.start + 1);
    return typeof node === 'bigint' ? 0 : node;
  });
  const pieces = [0, ...starts.sort((a, b) => a - b)].map((at, i) => code.slice(at, starts[i]));
  return `var counts; function cov_1() { return counts ??= { b: [[0]] }; }
    ${pieces.join('cov_1().b[0][0]++;')}`;
}

test.each([
  ['minified', { minify: true }],
  ['minified with its names kept', { minify: true, keepNames: true }],
  ['compiled for an older target', { target: 'es2020', keepNames: true }],
  ['instrumented for coverage', {}, instrument],
])('a blocked parent hears of a death when %s', async (_, settings, rewrite = String) => {
  const folder = projectWith(BUNDLED);
  const entryPoints = Object.keys(BUNDLED).map((name) => join(folder, name));
  const outdir = join(folder, 'out');
  await build({ entryPoints, outdir, bundle: true, format: 'esm', platform: 'node', ...settings });
  const main = join(outdir, 'main.js');
  writeFileSync(main, rewrite(readFileSync(main, 'utf8')));
  expect((await node(folder, main)).stdout).toBe(
    'WorkerDiedError throw 7\n'.repeat(2) + 'WorkerDiedError load undefined\n'.repeat(2),
  );
});
