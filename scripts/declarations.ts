import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ENTRIES } from './entries.js';

const TYPES = 'dist/types';

/**
 * Writes one set of declarations, which both builds re-export: with two, a `Token` or `EMPTY` from
 * a CommonJS file would not fit in an ES one. It is CommonJS, as either kind can import that.
 * They come from `tsc`, since tsup's own step does not work with TypeScript 7.
 */
export async function writeDeclarations(): Promise<void> {
  const tsc = spawn(process.execPath, ['node_modules/typescript/bin/tsc'], { stdio: 'inherit' });
  const [code] = await once(tsc, 'exit');
  if (code !== 0) process.exitCode = 1;

  for (const name of readdirSync(TYPES, { recursive: true, encoding: 'utf8' })) {
    const path = join(TYPES, name);
    if (name.endsWith('.d.ts')) writeFileSync(path, withPlainViews(readFileSync(path, 'utf8')));
  }
  writeFileSync(join(TYPES, 'package.json'), '{ "type": "commonjs" }\n');
  for (const entry of ENTRIES) {
    const text = `export * from '${entry === 'index' ? '.' : '..'}/types/${entry}.js';\n`;
    writeFileSync(`dist/${entry}.d.ts`, text);
    writeFileSync(`dist/${entry}.d.cts`, text);
  }
}

/** Typed arrays take no type argument before TypeScript 5.7. These say the same without one. */
function withPlainViews(declarations: string): string {
  return declarations
    .replaceAll(/\b([A-Z]\w+Array|DataView|ArrayBufferView|Buffer)<ArrayBufferLike>/g, '$1')
    .replaceAll(/\b([A-Z]\w+\d(?:Clamped)?Array)<ArrayBuffer>/g, "ReturnType<$1['slice']>");
}
