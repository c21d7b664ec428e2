/** The host for a page, or for a Web Worker that starts workers of its own. */
export const webHost = {
  lacks: {
    blocking: globalThis.document && "a browser's main thread may not block",
    gc: globalThis.gc ? undefined : 'gc() is not exposed',
    sharing: crossOriginIsolated ? undefined : 'a page without isolation has no shared memory',
  },
  startWorker(onMessage, onError) {
    const worker = new Worker(new URL('worker.js', import.meta.url), { type: 'module' });
    worker.onmessage = ({ data }) => onMessage(data);
    worker.onerror = onError;
    return { post: (message) => worker.postMessage(message), stop: () => worker.terminate() };
  },
};
