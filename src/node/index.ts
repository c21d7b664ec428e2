export { inherited } from './inherited.js';
export { link } from './link.js';
export type { WorkerSource } from './spawn.js';
export { spawn } from './spawn.js';
export { toReadable, toWritable } from './streams.js';
