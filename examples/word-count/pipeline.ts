// The pipeline on ringway: lines go to the worker on one channel, and the result comes back on another.
import { codec, oneshot, spsc } from 'ringway';
import { spawn } from 'ringway/node';
import type { Counts } from './counter.js';

export async function countWithRingway(chunks: AsyncIterable<string[]>): Promise<Counts> {
  const [lines, linesRx] = spsc.shared(4096, { codec: codec.string });
  const [resultTx, result] = oneshot.shared<Counts>();
  spawn(new URL('./worker.js', import.meta.url), { lines: linesRx, result: resultTx });

  try {
    for await (const chunk of chunks) {
      // Waits while the channel is full, so a fast disk cannot fill the memory.
      for (const line of chunk) await lines.send(line);
    }
  } finally {
    lines.close();
  }
  return result.recv();
}
