import { deepEqual, match } from 'node:assert/strict';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';

/** A wrong program in `test/types` that the oldest TypeScript lets through. */
const MISSED = /\/\/ @ts-expect-error: no such source\n/;

/** The NATS client's own declarations need TypeScript 5.7. */
const isOurs = ({ file }) => !file?.fileName.includes('/@nats-io/');

/** Compiles `test/types` and our declarations with the project's TypeScript, the oldest that works. */
export function checkTypes(project) {
  const ts = createRequire(join(project.folder, 'package.json'))('typescript');
  match(ts.version, /^5\.4\./);

  project.add('../types', 'types');
  const folder = join(project.folder, 'types');
  const files = readdirSync(folder).map((name) => join(folder, name));
  for (const file of files) writeFileSync(file, readFileSync(file, 'utf8').replace(MISSED, '\n'));
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');

  const options = { strict: true, skipDefaultLibCheck: true, module: 'node16', target: 'es2022' };
  const config = ts.parseJsonConfigFileContent(
    { files, compilerOptions: { ...options, typeRoots: ['node_modules/@types'] } },
    ts.sys,
    project.folder,
  );
  const program = ts.createProgram(config.fileNames, config.options);
  const host = ts.createCompilerHost(config.options);
  const errors = [...config.errors, ...ts.getPreEmitDiagnostics(program)].filter(isOurs);
  deepEqual(
    errors.map((error) => ts.formatDiagnostic(error, host)),
    [],
  );
}
