import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';
import { table } from './markdown.js';

const IMPORTS = [
  ['`spsc`', "export { spsc } from 'ringway'"],
  ['`mpmc`', "export { mpmc } from 'ringway'"],
  ['all of `ringway`', "export * from 'ringway'"],
  ['`createEvents`', "export { createEvents } from 'ringway/bus'"],
  ['all of `ringway/bus`', "export * from 'ringway/bus'"],
];

/** A table of what each import adds to a browser's bundle, from the package built in `root`. */
export function bundleSizes(root: string): string {
  const rows = IMPORTS.map(([name, contents]) => {
    const { outputFiles } = buildSync({
      stdin: { contents, resolveDir: root },
      bundle: true,
      minify: true,
      format: 'esm',
      write: false,
    });
    const code = outputFiles[0].contents;
    return [
      name,
      ...[code, gzipSync(code, { level: 9 })].map(
        ({ length }) => `${Math.round(length / 1000)} kB`,
      ),
    ];
  });
  return table(['import', 'minified', 'gzipped'], rows, 1);
}
