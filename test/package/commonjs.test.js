import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { COMMONJS_BUILD, folderWith, ROOT, run } from '../support/project.js';

// From the checkout, where the package's name resolves to itself.
const evaluate = (code, ...flags) =>
  run(ROOT, process.execPath, ...flags, '--input-type=commonjs', '--eval', code);

test('on Node, import and require give one copy', async () => {
  const code = `import('ringway').then(({ spsc }) => console.log(spsc === require('ringway').spsc))`;
  expect(await evaluate(code)).toBe('true\n');
  expect(await evaluate(code, COMMONJS_BUILD)).toBe('false\n');
});

test('a bundle that both imports and requires it holds one copy', async () => {
  const contents = `import { spsc } from 'ringway'; console.log(spsc === require('ringway').spsc)`;
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: ROOT },
    bundle: true,
    platform: 'node',
    write: false,
  });
  const folder = folderWith({ 'app.cjs': outputFiles[0].text });
  expect(await run(folder, process.execPath, 'app.cjs')).toBe('true\n');
});

test('the CommonJS entries share one copy of the core', () => {
  const holders = readdirSync(join(ROOT, 'dist'), { recursive: true })
    .filter((name) => name.endsWith('.cjs'))
    .filter((name) => /^var ClosedError = /m.test(readFileSync(join(ROOT, 'dist', name), 'utf8')));
  expect(holders).toHaveLength(1);
});

test('in the CommonJS build, a worker reports its own end to a blocked parent', async () => {
  const folder = folderWith({
    'main.cjs': `
      const { spsc, WorkerDiedError } = require('${ROOT}/dist/index.cjs');
      const { spawn } = require('${ROOT}/dist/node/index.cjs');
      const [tx, rx] = spsc.shared(1);
      spawn('./worker.cjs', { tx }).on('error', () => {});
      console.log(rx.recvSync());
      try {
        rx.recvSync();
      } catch ({ cause }) {
        console.log(cause instanceof WorkerDiedError, cause.cause.message);
      }`,
    'worker.cjs': `
      require('${ROOT}/dist/node/index.cjs').inherited().tx.sendSync('sent');
      throw new Error('broke');`,
  });
  expect(await run(folder, process.execPath, 'main.cjs')).toBe('sent\ntrue broke\n');
});
