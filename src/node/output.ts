// Node passes a worker's output to the parent, and holds each write back until the one before has
// been acknowledged. That takes both event loops, so a blocked worker's output piles up unseen.

import type { Writable } from 'node:stream';
import { isatty } from 'node:tty';
import { isMainThread, type Worker, type WorkerOptions } from 'node:worker_threads';
import { ownEnvelope, Status } from './envelope.js';

const STREAMS = [
  ['stdout', Status.Stdout],
  ['stderr', Status.Stderr],
] as const;

/** Lets a new worker write to each file descriptor itself, unless something means to see its output. */
export function routeOutput(status: Int32Array, options: WorkerOptions | undefined): void {
  for (const [name, fd] of STREAMS) status[fd] = !options?.[name] && isUnobserved(name, fd) ? 1 : 0;
}

function isUnobserved(name: 'stdout' | 'stderr', fd: number): boolean {
  // Deno's workers write directly as it is. A Windows console does not take plain UTF-8.
  if (process.versions.deno || (process.platform === 'win32' && isatty(fd))) return false;
  if (!isMainThread) return ownEnvelope()?.status[fd] === 1;
  // A `write` of the stream's own has been put there to see the output, except for Bun's.
  return !Object.hasOwn(process[name], 'write') || process[name].write.name === 'writeFast';
}

/** Goes back to the parent's streams once they are read, which is possible without the options. */
export function rerouteWhenRead(worker: Worker, status: Int32Array): void {
  for (const [name, fd] of STREAMS) {
    worker[name]?.on('newListener', (event) => {
      if (event === 'data' || event === 'readable') Atomics.store(status, fd, 0);
    });
  }
}

/** In the worker, sends `stream` to `fd` while `status` says so. It stands alone: see `bootstrap.ts`. */
export function writeDirectly(stream: Writable, fd: number, status: Int32Array): void {
  if (Atomics.load(status, fd) === 0) return;
  const { writeSync } = process.getBuiltinModule('node:fs');
  const { write, _write, _writev } = stream;

  const put = (chunk: string | Uint8Array, encoding?: BufferEncoding): void => {
    const bytes = typeof chunk === 'string' ? Buffer.from(chunk, encoding) : chunk;
    for (let done = 0; done < bytes.length; ) {
      try {
        done += writeSync(fd, bytes, done);
      } catch (error) {
        // A full pipe is waited for. Like the console, this ignores one that is broken.
        if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') return;
        Atomics.wait(status, fd, 1, 1);
      }
    }
  };

  stream._write = (chunk, encoding, done) => {
    if (status[fd] === 0) return _write.call(stream, chunk, encoding, done);
    put(chunk, encoding);
    done();
  };
  if (_writev) {
    stream._writev = (chunks, done) => {
      if (status[fd] === 0) return _writev.call(stream, chunks, done);
      for (const { chunk, encoding } of chunks) put(chunk, encoding);
      done();
    };
  }
  // A stream queues a tick whenever a write's callback differs from the last one's, as the console's
  // does from none. Those would pile up too, so a write without a callback passes the stream by.
  stream.write = (...args: unknown[]) => {
    const [chunk] = args;
    const isPlain = args.length === 1 && (typeof chunk === 'string' || chunk instanceof Uint8Array);
    if (!isPlain || status[fd] === 0 || stream.writableCorked || !stream.writable)
      return Reflect.apply(write, stream, args);
    put(chunk);
    return true;
  };
}
