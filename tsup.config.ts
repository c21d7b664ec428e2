import { defineConfig } from 'tsup';

// Declarations come from `tsc`: tsup's own step does not work with TypeScript 7.
export default defineConfig({
  entry: ['src/index.ts', 'src/{node,bus,testing,journal,nats}/index.ts'],
  format: 'esm',
  target: 'es2022',
  splitting: true,
  clean: true,
  silent: true,
  removeNodeProtocol: false,
});
