export { JournalError } from './errors.js';
export type { RecordOptions } from './record.js';
export { record } from './record.js';
export type { ReplayOptions } from './replay.js';
export { replay } from './replay.js';
