export { ItemError } from './map.js';
export { createPool } from './pool.js';
export type {
  CallOptions,
  MapOptions,
  Pool,
  PoolContext,
  PoolOptions,
  PoolStats,
} from './types.js';
export { servePool } from './worker/serve.js';
