import { defineConfig } from 'vitest/config';
import base from '../../vitest.config.js';

export default defineConfig({
  test: {
    ...base.test,
    include: ['test/nats/server/*.test.js'],
    exclude: [],
    globalSetup: ['test/nats/server/require-server.js'],
  },
});
