export { link } from './link.js';
export { inherited, spawn } from './spawn.js';
export { toReadable, toWritable } from './streams.js';
