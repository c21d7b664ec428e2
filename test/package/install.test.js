import { join } from 'node:path';
import { transformSync } from 'esbuild';
import { expect, test } from 'vitest';
import { pack } from '../support/pack.js';
import { blocksOf, COMMONJS_BUILD, folderWith, ROOT, run, TSC } from '../support/project.js';

const blocks = blocksOf('README.md').map((block) => ({
  ...block,
  code: transformSync(block.code, { loader: 'ts' }).code.replace(/^export /gm, ''),
}));
const [main, worker] = ['main.', 'worker.'].map((start) =>
  blocks.find(({ name }) => name.startsWith(start)),
);

/** The README's program as CommonJS. */
function asCommonJs({ code }) {
  const body = code
    .replace(/import (\{.*\}) from (.*);/g, 'const $1 = require($2);')
    .replace('new URL("./worker.js", import.meta.url)', "require.resolve('./worker.cjs')");
  return `(async () => {\n${body}\n})();`;
}

const TYPED = `
  import { attach, EMPTY, spsc, type Receiver } from 'ringway';
  export const token = spsc.shared<number>(1)[1].transfer();
  export const rx: Receiver<number> = spsc.shared<number>(1)[1];
  // @ts-expect-error
  spsc.bounded(1)[0].clone();
`;

/** What a CommonJS file has made fits in an ES one. */
const ACROSS = `
  import * as other from './typed.cjs';
  const got = other.rx.tryRecv();
  export const numbers: number[] = [got === EMPTY ? 0 : got, attach(other.token).recvSync()];
`;

test("the README's example runs from the tarball, and its types resolve", async () => {
  const folder = folderWith({
    'main.js': main.code,
    'worker.js': worker.code,
    'main.cjs': asCommonJs(main),
    'worker.cjs': asCommonJs(worker),
    'typed.mts': TYPED + ACROSS,
    'typed.cts': TYPED,
  });
  const tarball = pack(folder);
  await run(folder, 'npm', 'install', '--offline', '--no-audit', '--legacy-peer-deps', tarball);

  for (const file of ['main.js', 'main.cjs']) {
    expect(await run(folder, process.execPath, file)).toBe(main.prints);
    expect(await run(folder, process.execPath, COMMONJS_BUILD, file)).toBe(main.prints);
  }
  await run(
    folder,
    process.execPath,
    TSC,
    '--noEmit',
    '--strict',
    '--module',
    'nodenext',
    'typed.mts',
    'typed.cts',
  );
  await run(ROOT, 'npx', '--no', '--', 'publint', 'run', '--strict', tarball);
  await run(ROOT, 'npx', '--no', '--', 'attw', tarball);
});

test('a worker of a bundled program still reports its own end', async () => {
  const folder = folderWith({
    'main.js': `
      import { spsc } from '${ROOT}/dist/index.js';
      import { spawn } from '${ROOT}/dist/node/index.js';
      const [tx, rx] = spsc.shared(1);
      spawn('./missing.js', { tx }).on('error', () => {});
      try { rx.recvSync(); } catch (error) { console.log(error.cause.code); }`,
  });
  const flags = ['--bundle', '--minify', '--keep-names', '--format=esm', '--platform=node'];
  await run(
    ROOT,
    'npx',
    '--no',
    '--',
    'esbuild',
    join(folder, 'main.js'),
    ...flags,
    `--outfile=${folder}/app.js`,
  );
  expect(await run(folder, process.execPath, 'app.js')).toBe('ERR_CHANNEL_WORKER_DIED\n');
});
