// The same pipeline on postMessage, for comparison. A port has no bound, so the backpressure is made
// by hand: the worker acknowledges each chunk, and the reader stays only a few chunks ahead.
import { on } from 'node:events';
import { parentPort, Worker } from 'node:worker_threads';
import { Counter, type Counts } from './counter.js';

/** About as much ordinary text as the channel holds. */
const CHUNKS_AHEAD = 4;
const END_OF_CHUNK = 0;
const END_OF_TEXT = 1;

export async function countWithPostMessage(chunks: AsyncIterable<string[]>): Promise<Counts> {
  const worker = new Worker(new URL(import.meta.url));
  const replies = on(worker, 'message');
  try {
    let sent = 0;
    for await (const chunk of chunks) {
      for (const line of chunk) worker.postMessage(line);
      worker.postMessage(END_OF_CHUNK);
      if (++sent > CHUNKS_AHEAD) await replies.next();
    }
    worker.postMessage(END_OF_TEXT);
    for await (const [reply] of replies) if (reply !== END_OF_CHUNK) return reply;
    throw new Error('the worker gave no result');
  } finally {
    worker.terminate();
  }
}

if (parentPort) {
  const port = parentPort;
  const counter = new Counter();
  port.on('message', (message: string | number) => {
    if (typeof message === 'string') counter.add(message);
    else port.postMessage(message === END_OF_CHUNK ? END_OF_CHUNK : counter.result());
  });
}
