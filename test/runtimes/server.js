import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { createRequire } from 'node:module';
import { basename, join, relative, resolve, sep } from 'node:path';
import { build } from 'esbuild';

const root = join(import.meta.dirname, '../..');
const resolveEntry = createRequire(join(root, 'package.json')).resolve;

const ISOLATION = {
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Embedder-Policy': 'require-corp',
};

/** The same files are served under each of these first parts of the path, with its headers. */
const SITES = new Map([
  ['isolated', ISOLATION],
  ['bundled', ISOLATION],
  ['no-eval', { ...ISOLATION, 'Content-Security-Policy': "default-src 'self'" }],
  ['not-isolated', {}],
]);

/** The page's and the worker's scripts, minified and tree-shaken as an application's would be. */
async function bundle() {
  const plugin = {
    name: 'suite',
    setup({ onResolve }) {
      onResolve({ filter: /^ringway/ }, ({ path }) => ({
        path: resolveEntry(path),
        sideEffects: false,
      }));
      // The package's `sideEffects: false` is not true of the cases, which register themselves.
      onResolve({ filter: /cases\/|conformance\/index/ }, ({ path, resolveDir }) => ({
        path: resolve(resolveDir, path),
        sideEffects: true,
      }));
    },
  };
  const { outputFiles } = await build({
    entryPoints: ['page.js', 'worker.js'].map((name) => join(import.meta.dirname, 'browser', name)),
    outdir: 'bundled',
    bundle: true,
    minify: true,
    format: 'esm',
    write: false,
    logLevel: 'error',
    plugins: [plugin],
  });
  return new Map(outputFiles.map(({ path, text }) => [basename(path), text]));
}

/** Workers have no import maps, so the package's name is replaced by its path. */
async function moduleAt(site, path) {
  if (!/^(dist|test)\/[\w/-]+\.js$/.test(path)) return undefined;
  const urlOf = (name) => `/${site}/${relative(root, resolveEntry(name)).replaceAll(sep, '/')}`;
  const source = await readFile(join(root, path), 'utf8').catch(() => undefined);
  return source?.replace(/from '(ringway[\w/]*)'/g, (_, name) => `from '${urlOf(name)}'`);
}

/** Serves the suite on a free port of the loopback address. */
export async function serveSuite() {
  const bundled = await bundle();
  const server = createServer(async (request, response) => {
    const [, site, ...parts] = request.url.split('/');
    const path = parts.join('/');
    const reply = (type, body) => {
      response.writeHead(body === undefined ? 404 : 200, {
        ...SITES.get(site),
        'Content-Type': type,
      });
      response.end(body);
    };
    if (path === '') {
      reply('text/html', '<script type="module" src="test/runtimes/browser/page.js"></script>');
    } else {
      const source = site === 'bundled' ? bundled.get(basename(path)) : await moduleAt(site, path);
      reply('text/javascript; charset=utf-8', source);
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server;
}
