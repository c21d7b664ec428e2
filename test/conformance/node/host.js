import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';
import '../index.js';
import './spawn.js';
import { serveJobs } from '../support/threads.js';

/** The host for runtimes with `worker_threads`. Its workers load this file too. */
export const nodeHost = {
  lacks: { gc: globalThis.gc ? undefined : 'gc() is not exposed' },
  startWorker(onMessage, onError) {
    const worker = new Worker(new URL(import.meta.url), { workerData: 'conformance' });
    worker.on('message', onMessage).on('error', onError);
    return { post: (message) => worker.postMessage(message), stop: () => worker.terminate() };
  },
};

if (!isMainThread && workerData === 'conformance') {
  parentPort.on(
    'message',
    serveJobs((message) => parentPort.postMessage(message)),
  );
}
