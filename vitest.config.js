import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.js'],
    // These run with `npm run test:nats` and `npm run test:projects`.
    exclude: ['**/node_modules/**', 'test/nats/server/**', 'test/projects/**'],
    execArgv: ['--expose-gc'],
    // Only a hang should reach these, even on a host that is shared and slow.
    testTimeout: 180_000,
    hookTimeout: 180_000,
    // Tests import the built package, and Node loads it untransformed, as it does for users.
    server: { deps: { external: [/\/(dist|build)\//] } },
  },
});
