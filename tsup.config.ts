import { defineConfig } from 'tsup';
import { writeCommonJs } from './scripts/commonjs.js';
import { writeDeclarations } from './scripts/declarations.js';
import { ENTRIES, listEntries } from './scripts/entries.js';

export default defineConfig({
  entry: ENTRIES.map((entry) => `src/${entry}.ts`),
  format: 'esm',
  target: 'es2022',
  splitting: true,
  clean: true,
  silent: true,
  removeNodeProtocol: false,
  async onSuccess() {
    await Promise.all([writeDeclarations(), writeCommonJs(), listEntries()]);
  },
});
