import '../../conformance/index.js';
import { runCases } from '../run-cases.js';
import { addChecks } from './checks.js';
import { webHost } from './host.js';

globalThis.run = async (settings) => {
  // Out of the driver's call, which is exempt from the page's policy on eval.
  await new Promise((resolve) => setTimeout(resolve));
  if (settings.inWorker) {
    // The cases that the main thread has to skip.
    return new Promise((resolve, reject) => {
      webHost.startWorker(resolve, reject).post({ settings: { ...settings, only: '^blocking' } });
    });
  }
  addChecks(settings.site);
  return runCases(webHost, settings);
};
