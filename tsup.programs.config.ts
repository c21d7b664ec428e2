import { defineConfig } from 'tsup';

// Node 20 cannot run TypeScript. Each file is compiled by itself to the same path under `build`, so
// a worker's file stays beside the one that starts it, and `ringway` stays the built package.
export default defineConfig({
  entry: ['{examples,bench}/**/*.{ts,js}', '!**/*.d.ts', '!**/node_modules/**'],
  outDir: 'build',
  tsconfig: 'examples/tsconfig.json',
  format: 'esm',
  target: 'node20',
  bundle: false,
  splitting: false,
  clean: true,
  silent: true,
  removeNodeProtocol: false,
});
