// The real timers, taken before a test can replace them.
const start = setTimeout;
const stop = clearTimeout;

/** Calls `action` in `ms`, if the process is still alive for other reasons. Returns how to call it off. */
export function unlessIdle(ms: number, action: () => void): () => void {
  // Beyond this delay, which is 24 days, `setTimeout` would fire at once.
  const timer = start(action, Math.min(ms, 0x7fffffff));
  timer.unref?.();
  return () => stop(timer);
}
