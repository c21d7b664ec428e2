export { countRecords } from './count.js';
export { JournalError } from './errors.js';
export type { Recording, RecordOptions } from './record.js';
export { record } from './record.js';
export type { Replay, ReplayOptions } from './replay.js';
export { replay } from './replay.js';
