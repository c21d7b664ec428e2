import '../../conformance/index.js';
import { serveJobs } from '../../conformance/support/threads.js';
import { runCases } from '../run-cases.js';
import { webHost } from './host.js';

const runJob = serveJobs((message) => postMessage(message));
let willCollect = false;

addEventListener('message', async ({ data }) => {
  if (data.settings !== undefined) return postMessage(await runCases(webHost, data.settings));
  await runJob(data);
  // A page has a budget for shared memory, and an idle worker would never give up its garbage.
  if (willCollect) return;
  willCollect = true;
  setTimeout(() => {
    willCollect = false;
    globalThis.gc?.();
  }, 200);
});
