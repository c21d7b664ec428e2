// The measured process: runs one probe, reports to its parent and exits.
import * as memory from './memory.js';
import { speed } from './speed.js';

const job = JSON.parse(process.argv[2]);
const report = (result) => process.send(result, () => process.exit());

process.on('disconnect', () => process.exit(1));
process.on('uncaughtException', (error) => {
  console.error(error);
  report({ failed: error.message });
});
report(await { speed, ...memory }[job.probe](job));
