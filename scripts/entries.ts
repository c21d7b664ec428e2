import { readFile, writeFile } from 'node:fs/promises';

/** The entries besides `ringway` itself. `ringway/NAME` is `src/NAME/index.ts`. */
const SUBPATHS = ['node', 'bus', 'testing', 'journal', 'nats', 'pool'];

/** Each entry's file, under `src` and under `dist`, without its extension. */
export const ENTRIES = ['index', ...SUBPATHS.map((name) => `${name}/index`)];

/**
 * Whatever can `require` an ES module gets the ES build, so that a program holds one copy: Node
 * (`module-sync`), bundlers (`module`), Bun and Deno. Declarations are found beside each file.
 */
function conditionsOf(entry: string): Record<string, string> {
  const es = `./dist/${entry}.js`;
  const commonJs = `./dist/${entry}.cjs`;
  return { 'module-sync': es, module: es, bun: es, deno: es, require: commonJs, default: es };
}

/** Brings the entries in `package.json` into line with `SUBPATHS`. */
export async function listEntries(): Promise<void> {
  const before = await readFile('package.json', 'utf8');
  const manifest = JSON.parse(before);
  manifest.exports = {
    '.': conditionsOf('index'),
    ...Object.fromEntries(SUBPATHS.map((name) => [`./${name}`, conditionsOf(`${name}/index`)])),
    './package.json': './package.json',
  };
  // For `moduleResolution: node10`, which does not read `exports`.
  manifest.typesVersions = {
    '*': Object.fromEntries(SUBPATHS.map((name) => [name, [`./dist/${name}/index.d.cts`]])),
  };
  const after = `${JSON.stringify(manifest, null, 2)}\n`;
  if (after !== before) await writeFile('package.json', after);
}
