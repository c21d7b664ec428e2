import { GCProfiler, getHeapStatistics } from 'node:v8';

/** Wraps a round so that it adds this thread's heap allocations, in bytes, to `allocated`. */
export function weighed(round) {
  return async (count) => {
    const profiler = new GCProfiler();
    profiler.start();
    const before = getHeapStatistics().used_heap_size;
    const tally = await round(count);
    let allocated = getHeapStatistics().used_heap_size - before;
    for (const { beforeGC, afterGC } of profiler.stop().statistics) {
      allocated += beforeGC.heapStatistics.usedHeapSize - afterGC.heapStatistics.usedHeapSize;
    }
    return { ...tally, allocated: allocated + (tally?.allocated ?? 0) };
  };
}
