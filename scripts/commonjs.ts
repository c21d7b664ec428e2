import { build } from 'esbuild';

/**
 * Translates the ES build file by file, so that the CommonJS entries share their chunks too and
 * the enums stay inlined. tsup's own splitting for CommonJS rewrites `?.` and `??` into calls of
 * helpers, which a function that is sent to a worker as text cannot reach.
 */
export async function writeCommonJs(): Promise<void> {
  await build({
    entryPoints: ['dist/**/*.js'],
    outdir: 'dist',
    outExtension: { '.js': '.cjs' },
    format: 'cjs',
    platform: 'node',
    target: 'es2022',
    bundle: true,
    logOverride: { 'empty-import-meta': 'error' },
    plugins: [
      {
        name: 'keep-imports',
        setup({ onResolve }) {
          onResolve({ filter: /./ }, ({ kind, path }) =>
            kind === 'entry-point'
              ? undefined
              : { path: path.replace(/^(\..*)\.js$/, '$1.cjs'), external: true },
          );
        },
      },
    ],
  });
}
