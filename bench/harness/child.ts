// The measured process: runs one probe, reports to its parent and exits.
import type { ContenderJob, Figures } from '../types.js';
import * as memory from './memory.js';
import * as probes from './probes.js';

const job: ContenderJob = JSON.parse(process.argv[2]);
const report = (figures: Figures) => process.send?.(figures, () => process.exit());

process.on('disconnect', () => process.exit(1));
process.on('uncaughtException', (error) => {
  console.error(error);
  report({ failed: error.message });
});
report(await { ...probes, ...memory }[job.probe](job));
