import { GCProfiler, getHeapStatistics } from 'node:v8';
import type { Round } from '../types.js';
import type { Part } from './threads.js';

/** Wraps a round so that it adds this thread's heap allocations, in bytes, to `allocated`. */
export function weighed(part: Part): Round {
  return async (count) => {
    const profiler = new GCProfiler();
    profiler.start();
    const before = getHeapStatistics().used_heap_size;
    const tally = await part(count);
    let allocated = getHeapStatistics().used_heap_size - before;
    for (const { beforeGC, afterGC } of profiler.stop().statistics) {
      allocated += beforeGC.heapStatistics.usedHeapSize - afterGC.heapStatistics.usedHeapSize;
    }
    return { count: 0, sum: 0, ...tally, allocated: allocated + (tally?.allocated ?? 0) };
  };
}
