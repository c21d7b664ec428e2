import '../../conformance/index.js';
import { serveJobs } from '../../conformance/support/threads.js';
import { runCases } from '../run-cases.js';
import { webHost } from './host.js';

const runJob = serveJobs((message) => postMessage(message));

addEventListener('message', async ({ data }) => {
  if (data.settings === undefined) runJob(data);
  else postMessage(await runCases(webHost, data.settings));
});
